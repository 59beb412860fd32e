"""A dispatch log: opening it, and its one record of runs, busy time and first-due units."""
