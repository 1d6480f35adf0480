#!/bin/bash
# Runs Csmith's programs natively, through the C frontend, and as clang's IR at -O0 and -O2.
# Usage: csmith.sh [COUNT [FIRST_SEED]]. Needs csmith, and clang 15 or later (the CLANG variable).
set -euo pipefail
count=${1:-1000} first=${2:-1} clang=${CLANG:-clang}
export CSMITH_INCLUDE=${CSMITH_INCLUDE:-/usr/include/csmith}
CSMITH_PROGRAMS=$(mktemp -d)
export CSMITH_PROGRAMS
trap 'rm -rf "$CSMITH_PROGRAMS"' EXIT

(
    cd "$CSMITH_PROGRAMS"
    for seed in $(seq "$first" $((first + count - 1))); do
        csmith --seed "$seed" --no-volatiles --no-argc --max-funcs 4 >"$seed.c"
        cc -w -fsanitize=alignment -fsanitize-undefined-trap-on-error -I"$CSMITH_INCLUDE" "$seed.c" -o program
        # Csmith does not promise that a program finishes, or that a pointer into a packed struct is aligned.
        { timeout 1 ./program >"$seed.out"; } 2>/dev/null || { rm "$seed.c"; continue; }
        for level in 0 2; do
            "$clang" -w -O$level -I"$CSMITH_INCLUDE" -S -emit-llvm "$seed.c" -o "$seed-O$level.ll"
            cp "$seed.out" "$seed-O$level.out"
        done
    done
)
cargo test --workspace --test it csmith -- --ignored --nocapture
