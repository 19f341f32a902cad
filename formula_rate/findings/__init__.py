"""Internal. What a check reports, and how that is put in words."""
