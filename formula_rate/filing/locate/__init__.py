"""Internal. Finds the tariff's lines in a filer's own layout, by heading, line number, label and column."""
