"""What a workbook prints around an amount: its label, headings, period and references. Start at `caption.py`."""
