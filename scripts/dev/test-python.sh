#!/usr/bin/env bash
# test-python.sh WHEEL installs the wheel into a fresh environment, and tests it away from the checkout.
set -euo pipefail
wheel=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
checkout=$(cd "$(dirname "$0")/../.." && pwd)
place=$(mktemp -d)
trap 'rm -rf "$place"' EXIT
cd "$place"

python3 -m venv environment
PATH=$place/environment/bin:$PATH
unset MRGRAPH_BIN
pip install --quiet "$wheel"
# It needs no other package.
python -c 'import mrgraph, sys; assert mrgraph.read(sys.argv[1]).pagerank(top=1)["node"] == ["home"]' "$checkout/samples/links.tsv"

pip install --quiet --no-compile --requirement "$checkout/python/tests/requirements.txt"
python -m mypy.stubtest mrgraph._native
python "$checkout/scripts/dev/python-jobs.py" | ruff format --line-length 100 - | diff - "$checkout/python/mrgraph/_jobs.py"
python -B -m pytest --quiet -p no:cacheprovider --import-mode=importlib "$checkout/python/tests"
