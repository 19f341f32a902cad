"""How a tab prints."""

from openpyxl.utils import range_boundaries


def printed_points(sheet):
    """The size of 11-point Calibri, whose digits are 7 pixels wide, once fitted to 10 inches of paper."""
    assert sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.page_setup.orientation == "landscape"
    last = range_boundaries(sheet.print_area.rpartition("!")[2])[2]
    runs = sheet.column_dimensions.values()
    pixels = 7 * sum(run.width for run in runs for column in range(run.min, run.max + 1) if column <= last)
    return 11 * min(1, 10 * 96 / pixels)
