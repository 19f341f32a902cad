"""The worker that runs the `formulas` library (see workers.py)."""

import contextlib
import marshal
import sys
from pathlib import Path
from typing import Any


def plain(solved: Any) -> Any:
    if solved is None:
        return None
    value = solved.value[0][0]
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, str):
        return (str(value),) if value.startswith("#") else 0.0 if type(value).__name__ == "Token" else str(value)
    return value if isinstance(value, bool) else float(value)


def answer(path: str, cells: list[tuple[str, str]]) -> None:
    with contextlib.redirect_stdout(sys.stderr):
        import formulas

        solution = formulas.ExcelModel().loads(path).finish(circular=True).calculate()
    solved = {str(key).upper().replace("''", "'"): value for key, value in solution.items()}
    keys = (f"'[{Path(path).name}]{sheet}'!{cell}".upper() for sheet, cell in cells)
    marshal.dump([plain(solved.get(key)) for key in keys], sys.stdout.buffer)
    sys.stdout.buffer.flush()


if __name__ == "__main__":
    while True:  # until the input closes
        answer(*marshal.loads(marshal.load(sys.stdin.buffer)))
