"""Internal. What the HTML and Word documents have in common."""
