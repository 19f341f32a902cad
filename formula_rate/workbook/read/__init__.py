"""Internal. From a file of any format to cells."""
