"""The worker that gives the `formulas` library one formula of constants (see workers.py)."""

import contextlib
import marshal
import sys


def answer(formula: str) -> list[list[object]] | None:
    import formulas
    import numpy

    try:
        result = formulas.Parser().ast(f"={formula}")[1].compile()()
        rows = [[v.item() if hasattr(v, "item") else v for v in row] for row in numpy.atleast_2d(result).tolist()]
    except Exception:  # its errors share no base class
        return None
    return rows if all(type(value) in (int, float, str, bool) for row in rows for value in row) else None


if __name__ == "__main__":
    while True:  # until the input closes
        job = marshal.loads(marshal.load(sys.stdin.buffer))
        with contextlib.redirect_stdout(sys.stderr):
            answered = answer(job)
        marshal.dump(answered, sys.stdout.buffer)
        sys.stdout.buffer.flush()
