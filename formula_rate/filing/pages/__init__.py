"""Reads a sheet as it is printed: numbered rows of words and figures, in pages. Knows no tariff and no citation."""
