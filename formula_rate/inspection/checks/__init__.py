"""Internal. One check a file. `run.py` lists them."""
