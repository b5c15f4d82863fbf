#!/usr/bin/env bash
# For make: `bench.sh BINARIES FOLDER [OPTION...]`. Installs the peers into the folder, then measures.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$2"
folder=$(cd "$2" && pwd)
binaries=$(cd "$1" && pwd)
shift 2

[[ -d $folder/python ]] || python3 -m venv "$folder/python"
"$folder/python/bin/pip" install --quiet --requirement "$here/bench/requirements.txt"
"$folder/python/bin/pip" install --quiet --force-reinstall --no-deps "$here/../.."
# The peer is built as its own users would build it, without this project's flags.
RUSTFLAGS=${RUSTFLAGS:-} cargo build --locked --release --examples --manifest-path "$here/bench/graph-peer/Cargo.toml" --target-dir "$folder/cargo"

export PATH=$binaries:$folder/cargo/release/examples:$PATH
export PYSPARK_PYTHON=$folder/python/bin/python
# These pin NumPy to a slow kernel.
unset OPENBLAS_CORETYPE OPENBLAS_L2_SIZE
exec "$folder/python/bin/python" -B "$here/bench/main.py" "$folder" "$@"
