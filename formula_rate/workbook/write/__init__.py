"""Internal. What every workbook that the product writes has in common."""
