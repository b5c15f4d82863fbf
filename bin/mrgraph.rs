fn main() -> std::process::ExitCode {
    mrgraph::run_as_named()
}
