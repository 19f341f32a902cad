"""Internal. The one reader of users' tables.

Start at table.py, which reads a file with a header; grid.py reads one of any layout.
To accept another heading for a column, add it in headings.py. A utility's own tables and words come in as a `Kind`.
"""
