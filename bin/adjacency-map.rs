fn main() -> std::process::ExitCode {
    mrgraph::run("adjacency-map")
}
