fn main() -> std::process::ExitCode {
    mrgraph::run_task(&mrgraph::entry::common_friends::REDUCE)
}
