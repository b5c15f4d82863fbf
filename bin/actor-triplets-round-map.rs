fn main() -> std::process::ExitCode {
    mrgraph::run("actor-triplets-round-map")
}
