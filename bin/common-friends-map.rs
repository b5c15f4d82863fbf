fn main() -> std::process::ExitCode {
    mrgraph::run("common-friends-map")
}
