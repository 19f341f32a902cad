"""Pairs the rows and columns of two workbooks by what they say. `filing/matching.py` turns the pairs into cells."""
