"""Checks whose witness is last year's workbook: a filing is last year's, rolled forward."""
