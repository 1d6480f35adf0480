#!/usr/bin/env bash
# Fuzzes equiv's own parsers, from the fixtures. It goes on past a fault, and keeps each in target/fuzz/faults.
# Usage: fuzz.sh [SECONDS [TARGET...]]. Needs cargo-fuzz.
set -euo pipefail
seconds=${1:-1200} targets=("${@:2}") work=$PWD/target/fuzz
[ ${#targets[@]} -gt 0 ] || targets=(llvm macros rules smtlib)

# Copies each file that is named on standard input, whole and paragraph by paragraph.
seed_files() {
    xargs awk -v RS= -v to="$1" 'FNR == 1 { file++ } { print > (to "/whole" file); print > (to "/part" NR); close(to "/part" NR) }'
}

seed_lines() {
    split --lines=1 --suffix-length=4 - "$1/line"
}

# Fills a folder with seeds for a target, and prints where the source of its parser is.
seed() {
    case $1 in
    llvm)
        git ls-files '*.ll' | seed_files "$2"
        sed -En '/%r =/! s/ = / = %r = /; y/|/ /; s/^(\w+) \S+ = (.*)/define \1 @f() { \2 ret \1 %r }/p' \
            crates/llvm/tests/it/meaning.txt | seed_lines "$2"
        echo crates/llvm/src
        ;;
    macros)
        git grep -l 'macro_rules!' fixtures crates/rust/tests | seed_files "$2"
        grep -oP '"\Kmacro_rules![^"]*' crates/rust/src/expand/tests.rs | seed_lines "$2"
        echo crates/rust/src/expand
        ;;
    rules) git ls-files '*.rules' | seed_files "$2" && echo crates/rules/src/parse ;;
    smtlib) git ls-files '*.smt2' | seed_files "$2" && echo crates/solver/src/smtlib ;;
    *) echo "there is no target $1" >&2 && return 1 ;;
    esac
}

rm -rf "$work/faults"
for target in "${targets[@]}"; do
    mkdir -p "$work/corpus/$target" "$work/faults"
    parser=$(seed "$target" "$work/corpus/$target")
    # The words in the parser's own strings are its keywords.
    grep -rhoP '"[^"]*("|\\$)' "$parser" | grep -oP '[\w.:=>+-]{2,30}' | sort -u | sed 's/.*/"&"/' >"$work/$target.dict"
    time cargo fuzz run --fuzz-dir tests/fuzz --target-dir "$work" --dev --sanitizer none "$target" "$work/corpus/$target" -- \
        -max_total_time="$seconds" -max_len=4096 -timeout=25 -dict="$work/$target.dict" \
        -fork=1 -ignore_crashes=1 -artifact_prefix="$work/faults/$target-" || failed=1
done
! find "$work/faults" -type f ! -name '*-slow-unit-*' | grep . && [ -z "${failed:-}" ]
