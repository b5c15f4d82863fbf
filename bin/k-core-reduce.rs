fn main() -> std::process::ExitCode {
    mrgraph::run_task(&mrgraph::entry::k_core::REDUCE)
}
