"""Internal. inspect: the checks of any workbook. They know no tariff."""
