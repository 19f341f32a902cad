"""The worker that gives formualizer one formula of constants (see workers.py). It answers with rows of values."""

import marshal
import sys

import formualizer


def answer(formula: str) -> list[list[object]] | None:
    try:
        workbook = formualizer.Workbook()
        workbook.set_temporal_egress("serial")
        workbook.add_sheet("S")
        for row, text in enumerate((f"ROWS({formula})", f"COLUMNS({formula})", formula), 1):
            workbook.set_formula("S", row, 1, f"={text}")
        workbook.evaluate_all()
        height, width = (
            int(n) if isinstance(n := workbook.get_value("S", row, 1), int | float) else 1 for row in (1, 2)
        )
        rows = [[workbook.get_value("S", 3 + down, 1 + across) for across in range(width)] for down in range(height)]
    except Exception:  # its errors share no base class
        return None
    return rows if all(isinstance(value, int | float | str) for row in rows for value in row) else None


if __name__ == "__main__":
    while True:  # until the input closes
        marshal.dump(answer(marshal.loads(marshal.load(sys.stdin.buffer))), sys.stdout.buffer)
        sys.stdout.buffer.flush()
