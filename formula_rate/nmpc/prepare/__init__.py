"""Internal. start, import-form1 and package: preparing an Informational Filing."""
