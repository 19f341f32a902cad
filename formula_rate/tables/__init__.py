"""Internal. The one reader of users' tables.

Start at table.py, which reads a file. To accept another heading for a column, add it in headings.py.
"""
