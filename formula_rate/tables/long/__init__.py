"""Internal. Tables too long to hold as rows, such as a year of hours for every LSE."""
