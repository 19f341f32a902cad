"""The worker that runs formualizer (see workers.py). It imports nothing of this package, to start quickly.

An error value travels as a one-item tuple.
"""

import marshal
import sys
from typing import Any

import formualizer

Ref = tuple[str, int, int]
_KINDS = {
    "#DIV/0!": "Div",
    "#REF!": "Ref",
    "#NAME?": "Name",
    "#VALUE!": "Value",
    "#NUM!": "Num",
    "#N/A": "Na",
    "#NULL!": "Null",
}
_CODES = {kind: code for code, kind in _KINDS.items()}
FAILED = ("",)


class Workbook:
    def __init__(self, job: dict[str, Any]) -> None:
        config = formualizer.EvaluationConfig()
        config.enable_parallel = False
        config.date_system = "1904" if job["date_1904"] else "1900"
        mode = formualizer.WorkbookMode.Ephemeral
        self.engine = formualizer.Workbook(config=formualizer.WorkbookConfig(mode=mode, eval_config=config))
        self.engine.set_temporal_egress("serial")
        self.values: dict[Ref, Any] = job["values"]
        self.formulas: dict[Ref, str] = job["formulas"]
        self.live = set(job["live"])  # these stay formulas; every other cell stands at its saved value
        for name in job["sheets"]:
            self.engine.add_sheet(name)
        for ref in self.values:
            if ref not in self.live:
                self.set_value(ref, self.values[ref])
        self.refused = {ref for ref in job["live"] if not self.set_formula(ref)}

    def set_value(self, ref: Ref, value: Any) -> None:
        if isinstance(value, tuple):
            value = formualizer.LiteralValue.error(_KINDS.get(value[0], "Value"), None)
        self.engine.set_value(*ref, value)

    def set_formula(self, ref: Ref) -> bool:
        try:
            self.engine.set_formula(*ref, self.formulas[ref])
        except Exception:
            self.set_value(ref, FAILED)  # so that nothing reads it as a blank
            return False
        return True

    def read(self, ref: Ref) -> Any:
        try:
            value = self.engine.evaluate_cell(*ref)
        except Exception:
            return FAILED
        if isinstance(value, dict):
            return (_CODES.get(value.get("kind", ""), ""),)
        if value is None or type(value) is int:
            return float(value or 0)
        return value if isinstance(value, float | str | bool) else FAILED

    def trial(self, changes: dict[Ref, Any], live: list[Ref], wanted: list[Ref]) -> list[Any]:
        for ref, value in changes.items():
            self.set_value(ref, value)
        woken = [ref for ref in live if ref not in self.live and ref not in changes]
        refused = self.refused | {ref for ref in woken if not self.set_formula(ref)}
        results = [FAILED if ref in refused else self.read(ref) for ref in wanted]
        for ref in (*woken, *changes):
            if ref in self.live:
                self.set_formula(ref)
            else:
                self.set_value(ref, self.values.get(ref))
        return results


def answer(job: dict[str, Any]) -> None:
    workbook = Workbook(job)
    for trial in job["trials"]:
        sys.stdout.buffer.write(marshal.dumps(workbook.trial(*trial)))
        sys.stdout.buffer.flush()  # what was done before a crash still counts


if __name__ == "__main__":
    while True:  # until the input closes
        answer(marshal.loads(marshal.load(sys.stdin.buffer)))
