fn main() -> std::process::ExitCode {
    mrgraph::run("costars-reduce")
}
