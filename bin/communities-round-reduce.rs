fn main() -> std::process::ExitCode {
    mrgraph::run("communities-round-reduce")
}
