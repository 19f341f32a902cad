"""The public result of `compare`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from formula_rate._files import PathLike, named_after, write_all
from formula_rate._version import JSON_FORMAT
from formula_rate.audit.compare import report
from formula_rate.audit.compare.explanation import DRIVER_FIELDS, Explanation
from formula_rate.audit.rate import Rate

if TYPE_CHECKING:
    import pandas as pd


class Comparison:
    """The result of `compare`."""

    def __init__(self, explanation: Explanation, paths: list[Path], in_hand: Rate) -> None:
        self._explanation, self._paths, self._names = explanation, paths, in_hand.headline_names

    def __repr__(self) -> str:
        return f"<Comparison: {report.headline(self._explanation)}>"

    def to_dict(self) -> dict[str, Any]:
        """What `compare --json` prints."""
        return {"format": JSON_FORMAT, **report.document(self._explanation, self._names)}

    def to_frame(self) -> pd.DataFrame:
        """One row for each driver, the largest first."""
        import pandas as pd

        return pd.DataFrame([driver.to_dict() for driver in self._explanation.drivers], columns=list(DRIVER_FIELDS))

    def save(self, folder: PathLike) -> list[Path]:
        """Write the chart and the table of drivers into `folder`, and return their paths."""
        outputs = named_after(self._explanation.new.name, folder, report.comparison_files(self._explanation))
        write_all(outputs, self._paths)
        return list(outputs)
