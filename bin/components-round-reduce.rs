fn main() -> std::process::ExitCode {
    mrgraph::run_task(&mrgraph::entry::components, "components-round-reduce")
}
