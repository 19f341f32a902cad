"""Internal. What could not be checked. An audit never passes over that in silence."""
