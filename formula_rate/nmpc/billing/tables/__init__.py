"""Internal. The tables that a charge is billed from."""
