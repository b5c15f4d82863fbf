fn main() -> std::process::ExitCode {
    mrgraph::run("top-purchases-reduce")
}
