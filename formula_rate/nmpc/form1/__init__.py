"""Internal. What a Form 1 settles of each of NMPC's Data Inputs."""
