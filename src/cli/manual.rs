//! Man pages and shell completions, from the same declarations as `--help`.

use std::fs;
use std::path::Path;

use anyhow::Result;
use clap::Command;
use clap_complete::Shell;

use super::catalogue::Binary;
use super::{call, task};

/// After a job's name, clap's completion offers only options. This lets bash offer files there.
const OFFER_FILES: &str = r#"
_mrgraph_or_files() {
    ((COMP_CWORD > 1)) && [[ -z $2 && $3 != -* ]] || _mrgraph "$@"
}
complete -F _mrgraph_or_files -o bashdefault -o default mrgraph
"#;

pub fn write(share: &Path) -> Result<()> {
    let pages = share.join("man/man1");
    fs::create_dir_all(&pages)?;
    clap_mangen::generate_to(described(call::command()), &pages)?;
    Binary::all().try_for_each(|binary| {
        clap_mangen::generate_to(described(task::command(binary)), &pages)
    })?;

    for (shell, folder, name) in [
        (Shell::Bash, "bash-completion/completions", "mrgraph"),
        (Shell::Zsh, "zsh/site-functions", "_mrgraph"),
        (Shell::Fish, "fish/vendor_completions.d", "mrgraph.fish"),
    ] {
        fs::create_dir_all(share.join(folder))?;
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut call::command(), "mrgraph", &mut script);
        if shell == Shell::Bash {
            script.extend_from_slice(OFFER_FILES.as_bytes());
        }
        fs::write(share.join(folder).join(name), script)?;
    }
    Ok(())
}

/// Moves the input, output and example from the end of the help into the page's description.
fn described(command: Command) -> Command {
    let description = command.get_after_help().cloned().unwrap_or_default();
    command.long_about(description).after_help(None::<&str>).mut_subcommands(described)
}
