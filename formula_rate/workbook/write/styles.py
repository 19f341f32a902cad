"""The look shared by every workbook that the product writes."""

import io
import math
from typing import Any

import xlsxwriter

from formula_rate._version import __version__
from formula_rate.model.units import EXCEL_FORMATS

NAVY = "#1F3864"
PRINT_WIDTH = 175  # characters: the most that fit across a landscape page in type of 8 points
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 13, "font_color": NAVY},
    "bold": {"bold": True},
    "quiet": {"font_color": "#555555", "font_size": 9},
    "header": {"bold": True, "text_wrap": True, "valign": "bottom", "bg_color": "#DDE3EE"},
    "wrap": {"text_wrap": True},
    "center": {"align": "center"},
    "right": {"align": "right"},
    "indent": {"align": "left", "indent": 1},
    "input": {"bg_color": "#FFF2CC", "font_color": "#0000C0", "border": 1, "border_color": "#D9D9D9"},
    "fixed": {"bg_color": "#E7E6E6", "border": 1, "border_color": "#D9D9D9"},
    "total": {"top": 1},
    "link": {"font_color": "#0563C1", "underline": 1},
    **{unit: {"num_format": code} for unit, code in EXCEL_FORMATS.items()},
}


class Writer:
    """An .xlsx in memory, in which text stays text."""

    def __init__(self, title: str) -> None:
        self._buffer = io.BytesIO()
        self.book = xlsxwriter.Workbook(
            self._buffer,
            {
                "in_memory": True,
                "strings_to_formulas": False,
                "strings_to_urls": False,
                "default_format_properties": {"font_name": "Calibri", "font_size": 11},
            },
        )
        self.book.set_properties({"title": title[:250], "comments": f"Written by formula-rate {__version__}"})
        self._styles: dict[tuple[str, ...], Any] = {}

    def style(self, *looks: str) -> Any:
        """Looks and units by name; later ones win, and empty ones are skipped."""
        if looks not in self._styles:
            properties = {key: value for look in looks if look for key, value in _LOOKS[look].items()}
            self._styles[looks] = self.book.add_format({"valign": "top", **properties})
        return self._styles[looks]

    def sheet(self, name: str, widths: list[float], header_rows: int = 0) -> Any:
        """A tab that prints one page wide on Letter paper, with its header on every page."""
        sheet = self.book.add_worksheet(name)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.hide_gridlines(2)
        sheet.set_paper(1)
        sheet.set_landscape()
        sheet.set_margins(0.5, 0.5, 0.5, 0.7)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&RPage &P of &N")
        if header_rows:
            sheet.repeat_rows(0, header_rows - 1)
            sheet.freeze_panes(header_rows, 0)
        return sheet

    def finish(self) -> bytes:
        self.book.close()
        return self._buffer.getvalue()


def row_height(*texts: tuple[str, float]) -> float:
    """Points for wrapped texts in columns of the given widths. Excel does not refit a row that it did not edit."""
    return min(409, 15 * max([1, *(math.ceil(len(text) / width) for text, width in texts)]))
