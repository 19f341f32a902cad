"""Internal. Preparing an Informational Filing: the forms, corrections and their interest, and the deadlines."""
