"""`staff`: patrol cars for each command and tour."""
