"""Internal. deadlines: the calendar of an Annual Update and its review."""
