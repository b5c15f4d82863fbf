fn main() -> std::process::ExitCode {
    mrgraph::run("costars-round-reduce")
}
