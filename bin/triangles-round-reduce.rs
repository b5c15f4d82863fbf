fn main() -> std::process::ExitCode {
    mrgraph::run("triangles-round-reduce")
}
