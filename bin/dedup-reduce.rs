fn main() -> std::process::ExitCode {
    mrgraph::run("dedup-reduce")
}
