"""Internal. Faults that any spreadsheet can have, such as stale values and short ranges."""
