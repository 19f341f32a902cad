"""Internal. Any spreadsheet: its cells, its formulas, reading, recalculating and writing. It knows no tariff."""
