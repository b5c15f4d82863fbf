fn main() -> std::process::ExitCode {
    mrgraph::run_task(&mrgraph::entry::costars::ROUND_MAP)
}
