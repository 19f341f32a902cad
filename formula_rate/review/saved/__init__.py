"""Internal. A review that outlasts the server: its files, its points and its papers, in one file."""
