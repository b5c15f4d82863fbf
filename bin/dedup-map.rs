fn main() -> std::process::ExitCode {
    mrgraph::run("dedup-map")
}
