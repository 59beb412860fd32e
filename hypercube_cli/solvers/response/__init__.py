"""Response time: its distribution in a textbook study, and the measures reported from it."""
