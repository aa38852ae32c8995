#!/usr/bin/env bash
# Makes an environment for each major version of the official Python SDK, unless it is up to date.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
python3 -c 'import ensurepip' 2>/dev/null || "$here/../harness/debian-packages.sh" python3-venv
for version in v1 v2; do
  wanted=$here/requirements-$version.txt
  venv=$here/../../node_modules/.cache/python-$version
  cmp -s "$wanted" "$venv/installed" && continue
  python3 -m venv --clear "$venv"
  "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --requirement "$wanted"
  cp "$wanted" "$venv/installed"
done
