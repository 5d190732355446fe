#!/usr/bin/env bash
# Builds the wheel, and runs the tiny study's plan from it in an empty folder.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

python -m pip wheel --quiet --no-deps --wheel-dir "$work" "$root"
# The dependencies are borrowed from this environment. A path file does not follow the path files
# in the folder that it names, so the checkout stays out of sight.
python -m venv --without-pip "$work/venv"
packages='import sysconfig; print(sysconfig.get_path("purelib"))'
python -m pip --python "$work/venv/bin/python" install --quiet --no-deps "$work"/tiestore-*.whl
python -c "$packages" >"$("$work/venv/bin/python" -c "$packages")/dependencies.pth"

python "$root/tests/tiny_study.py" "$work/study"
cd "$work/study"
"$work/venv/bin/python" -c 'import sys, tiestore; assert tiestore.__file__.startswith(sys.prefix)'
"$work/venv/bin/tiestore" init new
"$work/venv/bin/tiestore" run plan --cores 2 --quiet rules host progress
test -s results/*/plan.html
echo "The wheel runs the workflow."
