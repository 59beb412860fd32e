"""Spreadsheet workbooks. `reader.py` is the way in."""
