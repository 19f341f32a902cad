"""The workpapers that `export` wrote."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from formula_rate.workbook.cells import Sheet

# Exported workbooks hold these words, which are how their workpapers are told from a filer's own: keep them.
EXPORTED = "Workpaper layout by formula-rate."


def is_exported(sheet: Sheet) -> bool:
    return any(text.startswith(EXPORTED) for text in sheet.titles)
