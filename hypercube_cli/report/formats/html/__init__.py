"""A page with maps and charts."""
