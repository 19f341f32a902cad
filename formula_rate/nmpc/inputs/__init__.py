"""Internal. The inputs of an Annual Update, as users type them."""
