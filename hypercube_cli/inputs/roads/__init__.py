"""Road files, and what their tags and columns say of a road."""
