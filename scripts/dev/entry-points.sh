#!/usr/bin/env bash
# Writes every list that names the jobs: bin/, the binaries in Cargo.toml, and the two modules that
# gather src/algorithms/ and src/jobs/. It finds the jobs by their scripts.
set -euo pipefail
cd "$(dirname "$0")/../.."
export LC_ALL=C

MARK='// scripts/dev/entry-points.sh writes all that follows.'
list=$(mktemp)
trap 'rm -f "$list"' EXIT

modules_in() {
    basename -s .rs "$1"/* | grep -vx mod | sort
}

# source_of FOLDER MODULE prints the module's first file, if there is one.
source_of() {
    cat "$1/$2.rs" "$1/$2/mod.rs" 2>/dev/null || :
}

# declared KEYWORD MODULE prints the public types that an algorithm declares in macros.
declared() {
    source_of src/algorithms "$2" | sed -n -E "s/^    pub ($1) ([A-Za-z]+) \{.*/\2/p"
}

# Replaces all after the mark with standard input.
fill() {
    local head
    head=$(sed "\\|^$MARK|q" "$1")
    { printf '%s\n\n' "$head" && cat; } | rustfmt --edition 2024 >"$1"
}

add_binary() {
    printf 'mrgraph::entry_point!("%s");\n' "$1" >"bin/$1.rs"
    printf '    { name = "%s", path = "bin/%s.rs", test = false, doc = false, required-features = ["cli"] },\n' "$1" "$1" >>"$list"
}

jobs=$(basename -s .sh scripts/*.sh | sort)
rm -f bin/*.rs
add_binary mrgraph
for job in $jobs; do
    roles=(map reduce round-map round-reduce)
    [[ $(source_of src/jobs "${job//-/_}") != *'IS_ONE_PIPE: bool = true'* ]] || roles=(map reduce)
    for role in "${roles[@]}"; do add_binary "$job-$role"; done
done
manifest=$(sed -e '/^    { name = /d' -e "/^bin = \\[/r $list" Cargo.toml)
printf '%s\n' "$manifest" >Cargo.toml

{
    modules_in src/algorithms | sed 's/.*/pub(crate) mod &;/'
    echo
    for module in $(modules_in src/algorithms); do
        declared 'struct|enum' "$module" | sed "s/.*/pub use $module::&;/"
    done
} | fill src/algorithms/mod.rs

{
    modules_in src/jobs | sed 's/.*/pub mod &;/'
    printf '\npub fn all() -> Vec<Entry> {\nvec![\n'
    for job in $jobs; do
        module=${job//-/_}
        type=$module::Definition
        [[ -n $(source_of src/jobs "$module") ]] || type="Question<algorithms::$(declared struct "$module")>"
        printf 'Entry::of::<%s>("%s", include_str!("../../scripts/%s.sh")),\n' "$type" "$job" "$job"
    done
    printf ']\n}\n'
} | fill src/jobs/mod.rs
