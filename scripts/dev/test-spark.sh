#!/usr/bin/env bash
# test-spark.sh WHEEL FOLDER [OPTION...] runs the Spark tests on the wheel. The options go to pytest.
# Spark is large, so its environment stays in the folder.
set -euo pipefail
tests=$(cd "$(dirname "$0")/../../tests/spark" && pwd)

[[ -d $2/bin ]] || python3 -m venv "$2"
PATH=$(cd "$2" && pwd)/bin:$PATH
unset MRGRAPH_BIN
pip install --quiet --requirement "$tests/requirements.txt"
pip install --quiet --force-reinstall "$1"
python -B -m pytest --quiet -p no:cacheprovider "$tests" "${@:3}"
