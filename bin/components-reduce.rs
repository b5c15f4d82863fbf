fn main() -> std::process::ExitCode {
    mrgraph::run("components-reduce")
}
