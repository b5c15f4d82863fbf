fn main() -> std::process::ExitCode {
    mrgraph::run("actor-rank-round-map")
}
