fn main() -> std::process::ExitCode {
    mrgraph::run("diameter-round-map")
}
