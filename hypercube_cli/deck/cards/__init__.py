"""The 80-column card deck. The columns are this project's: the 1975 manual was not available."""
