fn main() -> std::process::ExitCode {
    mrgraph::run_task(&mrgraph::entry::communities::ROUND_MAP)
}
