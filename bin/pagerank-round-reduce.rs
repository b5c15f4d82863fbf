fn main() -> std::process::ExitCode {
    mrgraph::run_task(&mrgraph::entry::pagerank::ROUND_REDUCE)
}
