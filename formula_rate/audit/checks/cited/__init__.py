"""What the edition does not define, held to the citations that the filer prints."""
