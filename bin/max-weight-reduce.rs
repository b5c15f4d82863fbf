fn main() -> std::process::ExitCode {
    mrgraph::run("max-weight-reduce")
}
