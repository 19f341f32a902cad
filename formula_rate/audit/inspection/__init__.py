"""Internal. inspect: the audit with no tariff, shown as the faults of a workbook and its citations."""
