fn main() -> std::process::ExitCode {
    mrgraph::run_task(&mrgraph::entry::actor_rank::MAP)
}
