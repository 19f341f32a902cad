"""Internal. The one reader of users' tables: headings, amounts, dates and totals."""
