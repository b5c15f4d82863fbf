fn main() -> std::process::ExitCode {
    mrgraph::run("count-items-reduce")
}
