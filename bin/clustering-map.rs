fn main() -> std::process::ExitCode {
    mrgraph::run("clustering-map")
}
