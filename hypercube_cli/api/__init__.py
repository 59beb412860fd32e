"""The Python API. Each function checks its options, reads its inputs and calls the model."""
