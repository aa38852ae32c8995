#!/usr/bin/env bash
# Unpacks Debian's Prometheus and promtool. Installing the package would start a service on every address.
set -euo pipefail
target=$(cd "$(dirname "$0")/../.." && pwd)/node_modules/.cache/prometheus
has() { [ -x "$target/$1" ] || command -v "$1" >/dev/null; }
has prometheus && has promtool && exit 0
if ! command -v apt-get >/dev/null; then
  echo "Some tests need prometheus and promtool on the PATH." >&2
  exit 1
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
if [ "$(id -u)" = 0 ]; then
  apt-get update -qq
  # apt downloads as a user of its own.
  chown _apt .
fi
mkdir -p "$target"
# Some releases have promtool in a package of its own.
for name in prometheus promtool; do
  [ -x "usr/bin/$name" ] || { apt-get download -qq "$name" && dpkg-deb --extract "$name"_*.deb .; }
  mv "usr/bin/$name" "$target/$name"
done
