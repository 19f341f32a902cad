"""Internal. Charges as JSON, flat tables and workbooks of live formulas."""
