fn main() -> std::process::ExitCode {
    mrgraph::run_task(&mrgraph::entry::sssp::ROUND_MAP)
}
