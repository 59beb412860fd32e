"""`locate`: choosing stations."""
