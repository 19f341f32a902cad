"""Internal. Lines, expression trees, evaluation and explanation. Knows no tariff and no file format."""
