fn main() -> std::process::ExitCode {
    mrgraph::run_task(&mrgraph::entry::top_terms::MAP)
}
