"""Internal. Reads FERC Form 1, and finds the figure that a printed reference names."""
