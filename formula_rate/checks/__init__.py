"""Internal. The checks of any formula rate: one rule a file, in a folder for each witness."""
