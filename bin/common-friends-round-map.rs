fn main() -> std::process::ExitCode {
    mrgraph::run("common-friends-round-map")
}
