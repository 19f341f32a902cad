"""Internal. A workbook against the one that it revises."""
