"""Internal. What each finding does to the RR and the rate."""
