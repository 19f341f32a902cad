"""Checks of the rows that an input is made of. They rest on reading captions, so each gives a warning."""
