"""Internal. Tells NMPC's Annual Update from other workbooks, and its edition and year."""
