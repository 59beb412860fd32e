"""From records to model inputs: dispatch logs and travel-time curves."""
