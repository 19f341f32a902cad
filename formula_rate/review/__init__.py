"""Internal. What follows an audit: comparing two years, what-ifs and letters."""
