"""Spreadsheet workbooks. `inputs/excel.py` is the way in."""
