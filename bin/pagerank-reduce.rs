fn main() -> std::process::ExitCode {
    mrgraph::run("pagerank-reduce")
}
