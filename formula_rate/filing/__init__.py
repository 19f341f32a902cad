"""Internal. A workbook as lines: its pages, captions and citations, matched to a tariff and to another year."""
