#!/usr/bin/env bash
# For make: `install.sh install BINARIES PREFIX` or `install.sh uninstall PREFIX`, from the checkout.
# An installation lists its files, so that removing it takes those and no others.
set -euo pipefail

prefix=${*: -1}
manifest=$prefix/share/mrgraph/installed-files

uninstall() {
    local file
    [[ -e $manifest ]] || return 0
    while IFS= read -r file; do
        rm -f -- "$prefix/$file"
    done <"$manifest"
    rm -- "$manifest"
    find "$prefix/share/mrgraph" -depth -type d -empty -delete
}

# place MODE FILE PATH
place() {
    mkdir -p -- "$prefix/${3%/*}"
    printf '%s\n' "$3" >>"$manifest"
    install -m "$1" "$2" "$prefix/$3"
}

uninstall
[[ $1 == install ]] || exit 0

manual=$(mktemp -d)
trap 'rm -rf "$manual"' EXIT
"$2/mrgraph" internal manual "$manual/share"
mkdir -p -- "${manifest%/*}"
# `mrgraph` holds every job and goes by the name that it is started under, so one copy will do.
place 755 "$2/mrgraph" bin/mrgraph
for file in bin/*-*.rs; do
    printf '%s\n' "${file%.rs}" >>"$manifest"
    ln -f -- "$prefix/bin/mrgraph" "$prefix/${file%.rs}" 2>/dev/null || ln -sf mrgraph "$prefix/${file%.rs}"
done
for file in scripts/*.sh; do
    place 755 "$file" "share/mrgraph/$file"
done
for file in scripts/lib/*.sh scripts/chains/*.sh; do
    place 644 "$file" "share/mrgraph/$file"
done
find "$manual" -type f | while IFS= read -r file; do
    place 644 "$file" "${file#"$manual"/}"
done
