//! Shows how a file was read.

use itertools::Itertools;

use super::plans::PLANS;
use super::{Outcome, folder_with, run};

impl Outcome {
    /// The rows on one line, such as `a>b,c b> c>` for adjacency lists.
    #[track_caller]
    pub fn rows(&self) -> String {
        self.text().lines().map(|row| row.replace('\t', ">")).join(" ")
    }

    pub fn warning(&self) -> Option<&str> {
        self.stderr.lines().find(|line| line.contains("warning:"))
    }
}

/// The job gives these rows and no warning, from a file under each plan and from a pipe.
#[track_caller]
pub fn assert_reads(line: &str, bytes: impl AsRef<[u8]>, rows: &str) {
    let folder = folder_with(&[("input", bytes.as_ref())]);
    let path = folder.path().join("input");
    for plan in PLANS {
        let outcome = run(&format!("{line} --strict --plan={plan} {}", path.display()), "");
        assert_eq!(outcome.rows(), rows, "{line} under {plan}: {}", outcome.stderr);
    }
    assert_eq!(run(&format!("{line} --strict"), bytes).rows(), rows, "{line} from a pipe");
}
