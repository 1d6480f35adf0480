#!/usr/bin/env bash
# Proves a crate against a copy of itself whose local variables are renamed, with the shortcut for identical code off.
# Prints the causes of what is not proved, and fails on any difference or if under 95% is proved.
# Usage: probe.sh FOLDER_OF_BINARIES CRATE [FLAGS FOR EQUIV]
set -euo pipefail
binaries=$1 crate=$2
shift 2
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
tar -C "$crate" --exclude=./target --exclude=./.git -chf - . | tar -C "$copy" -xf -
find "$copy" -name '*.rs' -exec "$binaries/examples/rename-locals" {} +
report=$("$binaries/equiv" check "$crate" "$copy" --no-shortcut "$@") || true
grep -E '^[×?]' <<< "$report" || true
tail -n 1 <<< "$report" | awk '{
    print
    for (at = 1; at < NF; at += 2) { all += $at; if ($(at + 1) ~ /^equivalent/) proved = $at }
    exit /different/ || all == 0 || proved < 0.95 * all
}'
