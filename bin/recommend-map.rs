fn main() -> std::process::ExitCode {
    mrgraph::run("recommend-map")
}
