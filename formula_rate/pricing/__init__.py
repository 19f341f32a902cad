"""Internal. Works out what a correction does to the result."""
