"""From a file to the numbered lines that it prints. Nothing here knows an edition."""
