"""Internal. calc, explain and export: from inputs to every line, and to the workable file."""
