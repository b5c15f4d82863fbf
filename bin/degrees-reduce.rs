fn main() -> std::process::ExitCode {
    mrgraph::run("degrees-reduce")
}
