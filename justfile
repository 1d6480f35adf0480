peers := "target/peers/bin/python"

# List the recipes
default:
    @just --list

# Install the solvers that equiv is compared with
[private]
install-peers:
    test -x {{ peers }} || python3 -m venv target/peers
    {{ peers }} -m pip install --quiet --requirement tests/tools/peers.txt

[private]
release:
    cargo build --release

# Race equiv, Z3, cvc5, Yices and Bitwuzla on a folder of SMT-LIB files
race folder *flags: release install-peers
    {{ peers }} tests/tools/race.py target/release/equiv {{ quote(folder) }} {{ flags }}

# Compare the solver with Z3 and cvc5 on 100,000 seeded random formulas
compare *flags: release install-peers
    {{ peers }} tests/tools/compare.py target/release/equiv {{ flags }}

# Drive the solver from pySMT
client: release install-peers
    {{ peers }} tests/tools/client.py target/release/equiv
