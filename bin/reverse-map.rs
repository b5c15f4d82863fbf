fn main() -> std::process::ExitCode {
    mrgraph::run("reverse-map")
}
