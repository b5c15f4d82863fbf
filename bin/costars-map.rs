fn main() -> std::process::ExitCode {
    mrgraph::run("costars-map")
}
