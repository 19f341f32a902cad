"""Internal. The calendar of an Annual Update and its review, under any utility's protocol."""
