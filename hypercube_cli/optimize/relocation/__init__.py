"""The relocation of fire companies (Walker 1979)."""
