//! Shows notes and progress on standard error: a bar on a terminal, plain lines elsewhere.

use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use itertools::Itertools;

use crate::base::Resources;
use crate::base::error::with_flags;
use crate::base::observer::{Notice, Observer, Progress, Topic};
use crate::stream::exit;

const BAR_AFTER: Duration = Duration::from_millis(500);
const LINE_EVERY: Duration = Duration::from_secs(5);

/// The resources of this process. The calling thread becomes one of those that work.
pub fn start(budget: usize, threads: Option<u16>) -> Result<Resources> {
    let mut resources = Resources::with_budget(budget);
    resources.threads = threads.map(usize::from);
    resources
        .thread_pool()
        .use_current_thread()
        .build_global()
        .context("cannot start the threads")?;
    Ok(resources)
}

pub fn observer(is_quiet: bool, shows_progress: bool) -> Arc<dyn Observer> {
    let (shows_progress, on_terminal) = (shows_progress && !is_quiet, io::stderr().is_terminal());
    Arc::new(Terminal { is_quiet, shows_progress, on_terminal, work: Mutex::default() })
}

struct Terminal {
    is_quiet: bool,
    shows_progress: bool,
    on_terminal: bool,
    /// When the present work is next to be shown, and its bar once it has one.
    work: Mutex<Option<(Instant, Option<ProgressBar>)>>,
}

impl Observer for Terminal {
    fn notice(&self, Notice { message, topic }: &Notice) {
        match topic {
            Topic::Input(_) | Topic::Algorithm if self.is_quiet => {}
            Topic::Algorithm => exit::say(with_flags(message)),
            Topic::Input(_) | Topic::Skipped => exit::say(message),
        }
    }

    fn progress(&self, &Progress { work: label, unit, done, total, is_over }: &Progress) {
        let Some(mut work) = self.shows_progress.then(|| self.work.lock().ok()).flatten() else {
            return;
        };
        if is_over {
            return work
                .take()
                .and_then(|(_, bar)| bar)
                .iter()
                .for_each(ProgressBar::finish_and_clear);
        }
        let wait = if self.on_terminal { BAR_AFTER } else { LINE_EVERY };
        let (due, bar) = work.get_or_insert_with(|| (Instant::now() + wait, None));
        if Instant::now() < *due {
            return;
        }
        if self.on_terminal {
            bar.get_or_insert_with(|| draw(label, unit, total)).set_position(done);
        } else {
            let total = total.map(|total| format!(" of {total}")).unwrap_or_default();
            exit::say(format_args!("{label}: {done}{total} {unit}"));
            *due = Instant::now() + LINE_EVERY;
        }
    }
}

fn draw(label: &str, unit: &str, total: Option<u64>) -> ProgressBar {
    let (bar, template) = match total {
        Some(total) => (ProgressBar::new(total), "{prefix} [{wide_bar}] {pos}/{len} {msg}"),
        None => (ProgressBar::new_spinner(), "{prefix} {spinner} {pos} {msg}"),
    };
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    bar.with_style(style.progress_chars("## ").tick_chars("|/-\\ "))
        .with_prefix(label.to_owned())
        .with_message(unit.to_owned())
}

/// Words such as "1,200 edges".
pub fn counted(count: u64, noun: &str) -> String {
    let digits = count.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).join(",");
    format!("{groups} {noun}{}", if count == 1 { "" } else { "s" })
}
