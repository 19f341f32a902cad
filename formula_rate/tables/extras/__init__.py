"""Internal. What a table holds besides its rows of figures: notes, totals and the layout of a pivot table."""
