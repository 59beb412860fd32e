"""Options that several commands share. Ranges are checked by the functions in `api`."""
