fn main() -> std::process::ExitCode {
    mrgraph::run("top-terms-round-map")
}
