"""Internal. The form in which any tariff is held: editions, amendments, a utility's protocol, and interest rates."""
