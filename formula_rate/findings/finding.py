"""What every check reports."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING

from formula_rate.findings.rule import Severity

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One difference, at the cell where it starts. docs/formats.md describes each field."""

    severity: Severity
    kind: str
    line: str | None = None
    cell: str | None = None
    message: str
    impact_rr: float | None = 0.0
    impact_rate: float | None = 0.0
    amount_rr: float | None = None
    amount_rate: float | None = None
    impact_wny_fc: float | None = None
    impact_nmsa_fc: float | None = None
    cause: str = ""
    label: str = ""
    citation: str = ""
    filed_value: float | None = None
    tariff_value: float | None = None
    filed_formula: str | None = None
    tariff_formula: str | None = None
    corrected_formula: str | None = None
    page: int | None = None
    rr_within: float | None = None


def as_frame(findings: Sequence[Finding]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame([asdict(finding) for finding in findings], columns=[field.name for field in fields(Finding)])
