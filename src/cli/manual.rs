//! Man pages and shell completions, from the same declarations as `--help`.

use std::fs::{self, File};
use std::path::Path;

use anyhow::Result;
use clap_complete::Shell;

use super::{call, task};
use crate::jobs::{self, Entry};

pub fn write(share: &Path) -> Result<()> {
    let pages = share.join("man/man1");
    fs::create_dir_all(&pages)?;
    clap_mangen::generate_to(call::command(), &pages)?;
    jobs::entries()
        .flat_map(Entry::binaries)
        .try_for_each(|binary| clap_mangen::generate_to(task::command(binary), &pages))?;

    for (shell, folder, name) in [
        (Shell::Bash, "bash-completion/completions", "mrgraph"),
        (Shell::Zsh, "zsh/site-functions", "_mrgraph"),
        (Shell::Fish, "fish/vendor_completions.d", "mrgraph.fish"),
    ] {
        fs::create_dir_all(share.join(folder))?;
        clap_complete::generate(
            shell,
            &mut call::command(),
            "mrgraph",
            &mut File::create(share.join(folder).join(name))?,
        );
    }
    Ok(())
}
