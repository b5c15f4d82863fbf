//! Reads the `use` lines of `src/`, and checks that imports point down and form no circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use crate::support::{ROOT, entries};

/// A folder may import only from itself and from those after it.
const LAYERS: [&str; 12] = [
    "cli",
    "jobs",
    "steps",
    "stream",
    "output",
    "library",
    "input",
    "algorithms",
    "runtime",
    "table",
    "graph",
    "base",
];
/// A program has a schedule, which holds the program's methods, so each must name the other.
const ALLOWED: (&str, &str) = ("crate::runtime::program", "crate::runtime::schedule");

/// Each file's module path, with the full paths that it uses and whether it re-exports them.
type Uses = BTreeMap<String, Vec<(String, bool)>>;

fn read(path: &Path, module: &str, uses: &mut Uses) {
    if path.is_dir() {
        for entry in entries(path) {
            match entry.file_stem().unwrap().to_str().unwrap() {
                "mod" | "lib" => read(&entry, module, uses),
                name => read(&entry, &format!("{module}::{name}"), uses),
            }
        }
        return;
    }
    let text = fs::read_to_string(path).unwrap();
    let used = uses.entry(module.to_owned()).or_default();
    for start in ["\nuse ", "\npub use ", "\npub(crate) use ", "\npub(super) use "] {
        for rest in text.split(start).skip(1) {
            let paths = expand(rest.split_once(';').unwrap().0);
            used.extend(paths.iter().map(|path| (absolute(module, path), start != "\nuse ")));
        }
    }
}

/// Turns `a::{b, c::{d}}` into `a::b` and `a::c::d`.
fn expand(tree: &str) -> Vec<String> {
    let (mut prefixes, mut paths) = (Vec::new(), Vec::new());
    for piece in tree.split_inclusive(['{', ',', '}']) {
        match piece.trim_end_matches(['{', ',', '}']).split_whitespace().next() {
            name if piece.ends_with('{') => prefixes.push(name.unwrap_or_default()),
            Some(name) => paths.push(prefixes.concat() + name),
            None => {}
        }
        prefixes.truncate(prefixes.len() - usize::from(piece.ends_with('}')));
    }
    paths
}

/// Another crate's item comes out as a path inside the module itself, and so imports nothing.
fn absolute(module: &str, path: &str) -> String {
    path.split("::").fold(module.to_owned(), |so_far, step| match step {
        "crate" => step.to_owned(),
        "self" => so_far,
        "super" => so_far.rsplit_once("::").unwrap().0.to_owned(),
        _ => format!("{so_far}::{step}"),
    })
}

/// Finds the module that defines an item, following re-exports.
fn home<'a>(uses: &'a Uses, path: &'a str) -> &'a str {
    let Some((parent, name)) = path.rsplit_once("::").filter(|_| !uses.contains_key(path)) else {
        return path;
    };
    let mut used = uses.get(parent).into_iter().flatten().map(|(used, _)| used);
    let is_elsewhere = |used: &str| !format!("{used}::").starts_with(&format!("{path}::"));
    let origin = used.find(|used| used.rsplit("::").next() == Some(name) && is_elsewhere(used));
    home(uses, origin.map_or(parent, String::as_str))
}

#[test]
fn imports_point_down_and_form_no_circle() {
    let mut uses = Uses::new();
    read(&Path::new(ROOT).join("src"), "crate", &mut uses);
    let layer =
        |module: &str| LAYERS.iter().position(|&top| module.split("::").nth(1) == Some(top));
    let (mut faults, mut imports) = (BTreeSet::new(), BTreeSet::new());
    for (from, used) in &uses {
        assert!(from == "crate" || layer(from).is_some(), "{from} is in no layer");
        for (path, is_reexport) in used {
            let to = home(&uses, path);
            if layer(to) < layer(from) {
                faults.insert(format!("{from} imports {to}, which is above it"));
            } else if from != to && !is_reexport && (from.as_str(), to) != ALLOWED {
                imports.insert((from.as_str(), to));
            }
        }
    }
    for &(from, to) in &imports {
        let mut reached = BTreeSet::from([to]);
        while let Some((_, next)) =
            imports.iter().find(|(one, next)| reached.contains(one) && !reached.contains(next))
        {
            reached.insert(next);
        }
        if reached.contains(from) {
            faults.insert(format!("{from} imports {to}, which leads back to it"));
        }
    }
    assert!(faults.is_empty(), "\n{}", Vec::from_iter(faults).join("\n"));
}
