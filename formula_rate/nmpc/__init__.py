"""Internal. All that is Niagara Mohawk's: editions, protocol and own checks; preparing, refunds and charges."""
