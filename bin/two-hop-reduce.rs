fn main() -> std::process::ExitCode {
    mrgraph::run("two-hop-reduce")
}
