fn main() -> std::process::ExitCode {
    mrgraph::run("components-round-reduce")
}
