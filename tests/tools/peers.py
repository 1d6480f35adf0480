"""Other solvers, through their Python packages. As a command: `peers.py cvc5|bitwuzla FILE`."""

import sys
from pathlib import Path


def ask_z3(script: str, milliseconds: int, *, preprocess: bool = False) -> str:
    """With `preprocess` it picks its tactic as the command does, which is slower to start."""
    import z3

    solver = z3.Solver() if preprocess else z3.SimpleSolver()
    solver.set(timeout=milliseconds)
    solver.from_string(script)
    return str(solver.check())


def ask_cvc5(script: str, milliseconds: int) -> str:
    import cvc5

    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("tlimit-per", str(milliseconds))
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "script")
    while not (command := parser.nextCommand()).isNull():
        output: str = command.invoke(solver, parser.getSymbolManager())
        if command.getCommandName() == "check-sat":
            return output.split()[0]
    return "unknown"


def ask_bitwuzla(script: str, milliseconds: int) -> str:
    import bitwuzla

    options = bitwuzla.Options()
    options.set(bitwuzla.Option.TIME_LIMIT_PER, milliseconds)
    parser = bitwuzla.Parser(bitwuzla.TermManager(), options)
    parser.parse(script, parse_only=True, parse_file=False)
    return str(parser.bitwuzla().check_sat())


def run_bitwuzla(path: str) -> None:
    import bitwuzla

    bitwuzla.Parser(bitwuzla.TermManager(), bitwuzla.Options()).parse(path)


if __name__ == "__main__":
    if sys.argv[1] == "cvc5":
        print(ask_cvc5(Path(sys.argv[2]).read_text(errors="replace"), 0))
    else:
        run_bitwuzla(sys.argv[2])
