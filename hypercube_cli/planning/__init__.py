"""Models that judge or propose plans: siting, districting, allocation, staffing, relocation."""
