#!/usr/bin/env bash
# Installs equiv from the folder, from a git URL and from its packaged crates, and runs each outside the checkout.
set -euo pipefail
checkout=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$checkout/target/packaging}

try() {
    cargo install --debug --root "$scratch/$1" "${@:2}"
    (cd "$scratch" && "$1/bin/equiv" check old.rs new.rs --overflow wrap && "$1/bin/cargo-equiv" --version)
}

cp fixtures/readme/checkout/*.rs "$scratch"
try folder --locked --path .
try git --locked --git "file://$checkout" equiv-cli

cargo package --workspace --no-verify --allow-dirty
patches=()
for archive in "$CARGO_TARGET_DIR"/package/*.crate; do
    tar -C "$scratch" -xf "$archive"
    folder=$(basename "$archive" .crate)
    patches+=(--config "patch.crates-io.${folder%-*}.path='$scratch/$folder'")
done
try crates --path "$scratch"/equiv-cli-* "${patches[@]}"
