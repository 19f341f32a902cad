"""Internal. The checks, their findings and their pricing."""
