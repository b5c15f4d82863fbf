fn main() -> std::process::ExitCode {
    mrgraph::run_task(&mrgraph::entry::clustering::ROUND_REDUCE)
}
