fn main() -> std::process::ExitCode {
    mrgraph::run("clustering-round-reduce")
}
