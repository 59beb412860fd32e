"""Which column of a log holds what, by the words of its header and by its contents."""
