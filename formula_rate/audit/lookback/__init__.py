"""Every year that is given: each error through the years, and what is owed for it."""
