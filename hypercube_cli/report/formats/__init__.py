"""How a document is written: text, JSON, CSV, GeoJSON and HTML."""
