fn main() -> std::process::ExitCode {
    mrgraph::run("degrees-round-map")
}
