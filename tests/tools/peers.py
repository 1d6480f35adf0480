"""Other solvers, through their Python packages. As a command: `peers.py cvc5|bitwuzla FILE`."""

import sys
from pathlib import Path


def ask_z3(script: str, milliseconds: int) -> str:
    import z3

    solver = z3.SimpleSolver()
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


def run_bitwuzla(path: str) -> None:
    import bitwuzla

    bitwuzla.Parser(bitwuzla.TermManager(), bitwuzla.Options()).parse(path)


if __name__ == "__main__":
    if sys.argv[1] == "cvc5":
        print(ask_cvc5(Path(sys.argv[2]).read_text(errors="replace"), 0))
    else:
        run_bitwuzla(sys.argv[2])
