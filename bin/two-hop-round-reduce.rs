fn main() -> std::process::ExitCode {
    mrgraph::run_task(&mrgraph::entry::two_hop::ROUND_REDUCE)
}
