"""GIS layers and Parquet tables."""
