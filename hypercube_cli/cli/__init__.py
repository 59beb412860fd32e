"""The command line: options, standard error, and exit codes."""
