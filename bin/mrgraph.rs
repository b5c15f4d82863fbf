fn main() -> std::process::ExitCode {
    mrgraph::run("mrgraph")
}
