#!/usr/bin/env bash
# Writes bin/ and the list of binaries in Cargo.toml, from the jobs' scripts.
set -euo pipefail
cd "$(dirname "$0")/../.."

list=$(mktemp)
trap 'rm -f "$list"' EXIT

# add NAME CALL
add() {
    printf 'fn main() -> std::process::ExitCode {\n    mrgraph::%s\n}\n' "$2" >"bin/$1.rs"
    printf '    { name = "%s", path = "bin/%s.rs", test = false },\n' "$1" "$1" >>"$list"
}

rm -f bin/*.rs
add mrgraph 'run_as_named()'
for job in $(basename -s .sh scripts/*.sh | LC_ALL=C sort); do
    module=${job//-/_}
    roles=(map reduce round-map round-reduce)
    if grep -qs 'is_one_pipe: true' "src/jobs/$module.rs" "src/jobs/$module/mod.rs"; then roles=(map reduce); fi
    for role in "${roles[@]}"; do
        add "$job-$role" "run_task(&mrgraph::entry::$module::$(tr a-z- A-Z_ <<<"$role"))"
    done
done
manifest=$(sed -e '/^    { name = /d' -e "/^bin = \\[/r $list" Cargo.toml)
printf '%s\n' "$manifest" >Cargo.toml
