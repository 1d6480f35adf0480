"""Drives `equiv solve` from a real client, pySMT's generic wrapper: `client.py EQUIV`."""

import sys

from pysmt import logics
from pysmt import shortcuts as smt
from pysmt.typing import BV8, INT, REAL


def main() -> None:
    spoken = [logics.QF_LIA, logics.QF_LRA, logics.QF_BV]
    smt.get_env().factory.add_generic_solver("equiv", [sys.argv[1], "solve", "-"], spoken)

    x, y = smt.Symbol("x", INT), smt.Symbol("y", INT)
    with smt.Solver(name="equiv", logic=logics.QF_LIA) as solver:
        solver.add_assertion((x + y).Equals(4) & (x - y).Equals(-10))
        assert solver.solve()
        solver.push()
        solver.add_assertion(x > 0)
        assert not solver.solve()
        solver.pop()
        assert solver.solve()
        # Last, because pySMT leaves the newline after a value unread, and takes it for the next answer.
        assert (solver.get_py_value(x), solver.get_py_value(y)) == (-3, 7)

    r = smt.Symbol("r", REAL)
    model = smt.get_model((r * 3).Equals(-1), solver_name="equiv", logic=logics.QF_LRA)
    assert model[r] == smt.Real((-1, 3))

    a, b = smt.Symbol("a", BV8), smt.Symbol("b", BV8)
    assert smt.is_valid((a + b).Equals((a ^ b) + ((a & b) << 1)), solver_name="equiv", logic=logics.QF_BV)
    assert smt.get_model((a * 3).Equals(1), solver_name="equiv", logic=logics.QF_BV).get_py_value(a) == 171
    print("pySMT and equiv understand each other")


if __name__ == "__main__":
    main()
