"""Internal. The filing as read: each line's value and formula, in the tariff's terms."""
