"""Reading the files that `travel` names: matrices and road networks."""
