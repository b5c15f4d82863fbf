//! Where every binary starts and ends. All that concerns the whole process is here, and not in the
//! library: the allocator, signals, panics and the exit status.

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::Result;

use super::catalogue::{self, Binary};
use super::{front, internal, task};
use crate::algorithms::About;
use crate::algorithms::custom::VertexJob;
use crate::base::parameters::Parameters;
use crate::jobs::Entry;
use crate::jobs::question::Question;
use crate::stream::{exit, panics};

/// The whole of one of this package's binaries.
#[doc(hidden)]
#[macro_export]
macro_rules! entry_point {
    ($name:literal) => {
        #[cfg(target_os = "linux")]
        #[global_allocator]
        static ALLOCATOR: $crate::private::HugePages = $crate::private::HugePages;

        fn main() -> std::process::ExitCode {
            $crate::private::run($name)
        }
    };
}

/// Acts as the binary of this name. `mrgraph` acts as any that it was started as, since an
/// installation links the one program under all the names.
pub fn run(name: &str) -> ExitCode {
    let arguments = env::args_os().skip(1).collect();
    conclude(|| match Binary::all().find(|binary| binary.name() == name).or_else(started_as) {
        Some(binary) => task::run(binary, arguments),
        None => front::run(arguments),
    })
}

/// Makes this program a command that runs the job `J`, with all of `mrgraph`'s readers, plans and
/// engines. Call it from `main`, and return what it returns.
///
/// The job's parameters are the command's options. The name must be of letters, digits, `-` and
/// `_`. The command needs `bash` and `sort`, and acts as its own mapper and reducer.
pub fn command<J: VertexJob + Parameters + 'static>(
    name: &'static str,
    summary: &'static str,
) -> ExitCode {
    let script = format!(
        "source \"lib/job.sh\"\nsource \"chains/program.sh\"\nstart {name} \"$@\"\nstep read\nrun_program\nfinish"
    );
    let entry = Entry::of::<Question<J>>(name, &script);
    catalogue::replace(Entry { about: About { summary, ..entry.about }, ..entry });
    let mut arguments: Vec<OsString> = env::args_os().skip(1).collect();
    conclude(|| {
        let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_".contains(letter);
        let is_word = name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name.chars().all(is_plain);
        anyhow::ensure!(
            is_word,
            "the job's name must start with a letter, and have only letters, digits, - and _"
        );
        front::check_names(&catalogue::entries()[0])?;
        if let Some(binary) = started_as() {
            return task::run(binary, arguments);
        }
        if arguments.first().is_none_or(|first| first != internal::WORD) {
            arguments.insert(0, name.into());
        }
        front::run(arguments)
    })
}

/// A user's own link to a mapper may have any name, so the file's own name counts too.
fn started_as() -> Option<Binary> {
    let mut paths = env::args_os().next().map(PathBuf::from).into_iter().chain(env::current_exe());
    paths.find_map(|path| {
        Binary::all().find(|binary| path.file_name().is_some_and(|name| *name == *binary.name()))
    })
}

fn conclude(work: impl FnOnce() -> Result<()>) -> ExitCode {
    panics::keep_quiet();
    // Past a limit on the size of files, a write then fails with a message, as on a full disk.
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
    let Err(error) = panics::as_error(work) else { return ExitCode::SUCCESS };
    if let Some(refusal) = error.downcast_ref::<clap::Error>() {
        let _ = refusal.print();
        return ExitCode::from(if refusal.use_stderr() { 2 } else { 0 });
    }
    if exit::is_closed_pipe(&error) {
        return ExitCode::SUCCESS;
    }
    exit::say(exit::message(&error));
    ExitCode::from(exit::status(&error))
}
