//! Progress of long work inside a task: a bar on a terminal, plain lines elsewhere.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::{Task, exit};

const BAR_AFTER: Duration = Duration::from_millis(500);
const LINE_EVERY: Duration = Duration::from_secs(5);

pub struct Progress {
    label: String,
    unit: &'static str,
    total: Option<u64>,
    on_terminal: bool,
    /// When to report next, or `None` if progress is not shown.
    due: Option<Instant>,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub fn new(task: &Task, label: String, unit: &'static str, total: Option<u64>) -> Self {
        let on_terminal = io::stderr().is_terminal();
        let wait = if on_terminal { BAR_AFTER } else { LINE_EVERY };
        let due = task.shows_progress.then(|| Instant::now() + wait);
        Self { label, unit, total, on_terminal, due, bar: None }
    }

    pub fn set(&mut self, done: u64) {
        if self.due.is_none_or(|due| Instant::now() < due) {
            return;
        }
        let (label, unit) = (&self.label, self.unit);
        if self.on_terminal {
            let bar = self.bar.get_or_insert_with(|| draw(label, unit, self.total));
            bar.set_position(done);
        } else {
            let total = self.total.map(|total| format!(" of {total}")).unwrap_or_default();
            exit::say(format_args!("{label}: {done}{total} {unit}"));
            self.due = Some(Instant::now() + LINE_EVERY);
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

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}
