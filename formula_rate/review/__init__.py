"""Internal. What follows an audit: saved reviews, revisions, what-ifs and letters."""
