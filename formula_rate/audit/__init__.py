"""Internal. audit: from an Annual Update workbook to priced findings."""
