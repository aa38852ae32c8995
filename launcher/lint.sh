#!/usr/bin/env bash
# Checks the launcher with gofmt and go vet. Without Go it is skipped with a notice. In CI that is a failure.
set -euo pipefail
cd "$(dirname "$0")"
if ! command -v go >/dev/null; then
  echo "SKIPPED: the launcher cannot be checked. Install Go 1.25 or later." >&2
  [ "${CI:-}" != true ]
  exit
fi
differences=$(gofmt -d . 2>&1 || true)
[ -z "$differences" ] || { printf '%s\nRun: gofmt -w launcher\n' "$differences" >&2; exit 1; }
CGO_ENABLED=0 GOOS=linux go vet .
