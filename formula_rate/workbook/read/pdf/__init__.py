"""Reads the text of a PDF into a workbook of values. Start at `read.py`."""
