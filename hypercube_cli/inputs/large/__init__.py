"""Files that are too large to hold in memory, read a block at a time."""
