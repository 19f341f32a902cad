"""Internal. Recalculation: which saved values are confirmed, and what cells would hold."""
