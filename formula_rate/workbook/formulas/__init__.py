"""Internal. What a filer's formula says and refers to."""
