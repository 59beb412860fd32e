"""A validated deck as the model's objects."""
