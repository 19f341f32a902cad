"""Internal. Checks of the calculated lines, against the tariff's formulas."""
