#!/usr/bin/env bash
# Builds the Go programs that the tests run, unless they are up to date.
set -euo pipefail
cd "$(dirname "$0")"
programs=../../node_modules/.cache/go
wanted=$(cksum go.mod go.sum ./*/*.go)
[[ -f $programs/built && $(<"$programs/built") == "$wanted" ]] && exit
rm -rf "$programs"
go build -buildvcs=false -o "$programs/" ./...
echo "$wanted" >"$programs/built"
