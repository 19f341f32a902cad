"""Internal. From what a user typed or chose to a result, for the commands and the page alike."""
