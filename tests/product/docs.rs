//! Runs the commands in the `console` blocks of the docs, and compares what they print.

use std::fs;

use crate::support::{ROOT, entries, jobs, shell};

#[test]
fn the_docs_show_what_their_commands_print() {
    let mut commands = String::new();
    let pages = ["docs", "docs/jobs"].map(|folder| entries(format!("{ROOT}/{folder}"))).concat();
    let pages =
        pages.into_iter().filter(|page| page.extension().is_some_and(|ending| ending == "md"));
    for page in pages.chain([format!("{ROOT}/README.md").into()]) {
        let text = fs::read_to_string(&page).unwrap();
        for block in text.split("```console").skip(1).map(|rest| rest.split_once("```").unwrap().0)
        {
            for example in block.trim_end_matches('\n').split("\n$ ").skip(1) {
                let (line, shown) = example.split_once('\n').unwrap_or((example, ""));
                let found = shell(ROOT, line).text();
                assert_eq!(found.trim_end_matches('\n'), shown, "{}: {line}", page.display());
                commands += &format!("{line} \n");
            }
        }
    }
    jobs().iter().for_each(|job| {
        assert!(commands.contains(&format!("mrgraph {job} ")), "{job} has no example")
    });
}
