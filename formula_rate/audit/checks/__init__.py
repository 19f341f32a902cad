"""Internal. One check a file. `run.py` lists them, in the order in which they run."""
