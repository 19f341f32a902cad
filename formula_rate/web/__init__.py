"""Internal. The review page: parse, call, show."""
