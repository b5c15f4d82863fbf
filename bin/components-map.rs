fn main() -> std::process::ExitCode {
    mrgraph::run("components-map")
}
