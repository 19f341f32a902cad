"""Internal. compare: why the rate changed between two Annual Updates."""
