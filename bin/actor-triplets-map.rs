fn main() -> std::process::ExitCode {
    mrgraph::run("actor-triplets-map")
}
