"""Audit any formula rate's workbook, and replicate and prepare Niagara Mohawk's.

The names in `__all__` are the public API (docs/api.md). Every submodule is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from formula_rate._errors import InputError
from formula_rate._version import __version__

if TYPE_CHECKING:
    from formula_rate._api import audit_workbook, compare, inspect_workbook
    from formula_rate.audit.audit import Audit
    from formula_rate.audit.compare.comparison import Comparison
    from formula_rate.audit.inspection.view import Inspection
    from formula_rate.findings.finding import Finding
    from formula_rate.nmpc.calculation.calculate import Calculation, calculate

__all__ = [
    "Audit",
    "Calculation",
    "Comparison",
    "Finding",
    "InputError",
    "Inspection",
    "__version__",
    "audit_workbook",
    "calculate",
    "compare",
    "inspect_workbook",
]

_HOMES = {
    **dict.fromkeys(["Audit", "Inspection", "audit_workbook", "compare", "inspect_workbook"], "_api"),
    "Comparison": "audit.compare.comparison",
    **dict.fromkeys(["Calculation", "calculate"], "nmpc.calculation.calculate"),
    "Finding": "findings.finding",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Loaded on first use, so that a command pays only for what it runs.
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__]
