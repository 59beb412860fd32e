"""Many runs in one command: in this process, in several, or on a cluster."""
