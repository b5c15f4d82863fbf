fn main() -> std::process::ExitCode {
    mrgraph::run("sssp-round-reduce")
}
