"""Internal. An audit's result in words, as HTML, and as files."""
