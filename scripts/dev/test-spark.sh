#!/usr/bin/env bash
# test-spark.sh WHEEL FOLDER [OPTION...] runs the Spark tests on the wheel. The options go to pytest.
# Spark is large, so its environment stays in the folder. SPARK_VERSION names another version.
set -euo pipefail
tests=$(cd "$(dirname "$0")/../../tests/spark" && pwd)
mkdir -p "$2"
environment=$(cd "$2" && pwd)/${SPARK_VERSION:=4.3.0}

[[ -d $environment ]] || python3 -m venv "$environment"
PATH=$environment/bin:$PATH
unset MRGRAPH_BIN
pip install --quiet --requirement "$tests/requirements.txt" "pyspark[connect]==$SPARK_VERSION"
pip install --quiet --force-reinstall "$1"
python -B -m pytest --quiet -p no:cacheprovider "$tests" "${@:3}"
