"""Internal. Holds figures to what the workbook itself prints: its citations, notes and Form 1 references."""
