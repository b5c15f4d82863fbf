fn main() -> std::process::ExitCode {
    mrgraph::run("bfs-reduce")
}
