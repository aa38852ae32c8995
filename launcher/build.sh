#!/usr/bin/env bash
# Builds dist/ARCHITECTURE/scopeward-launcher for Linux, for each architecture that is given. Go skips what is up to date.
set -euo pipefail
cd "$(dirname "$0")"
command -v go >/dev/null || { echo "The launcher cannot be built: install Go 1.25 or later" >&2; exit 1; }
for architecture in "$@"; do
  CGO_ENABLED=0 GOOS=linux GOARCH=$architecture \
    go build -trimpath -buildvcs=false -ldflags "-s -w" -o "dist/$architecture/scopeward-launcher" .
done
