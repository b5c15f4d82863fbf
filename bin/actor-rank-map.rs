fn main() -> std::process::ExitCode {
    mrgraph::run("actor-rank-map")
}
