fn main() -> std::process::ExitCode {
    mrgraph::run("reverse-reduce")
}
