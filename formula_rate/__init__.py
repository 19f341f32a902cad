"""Replicate, audit and prepare Niagara Mohawk's transmission formula rate.

The names in `__all__` are the public API (docs/api.md). Every submodule is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from formula_rate._errors import InputError
from formula_rate._version import __version__

if TYPE_CHECKING:
    from formula_rate.audit.audit import Audit, audit_workbook
    from formula_rate.calculation.calculate import Calculation, calculate
    from formula_rate.findings.finding import Finding
    from formula_rate.inspection.inspect import Inspection, inspect_workbook

__all__ = [
    "Audit",
    "Calculation",
    "Finding",
    "InputError",
    "Inspection",
    "__version__",
    "audit_workbook",
    "calculate",
    "inspect_workbook",
]

_HOMES = {
    **dict.fromkeys(["Audit", "audit_workbook"], "audit.audit"),
    **dict.fromkeys(["Inspection", "inspect_workbook"], "inspection.inspect"),
    **dict.fromkeys(["Calculation", "calculate"], "calculation.calculate"),
    "Finding": "findings.finding",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Loaded on first use, so that a command pays only for what it runs.
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
