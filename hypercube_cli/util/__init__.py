"""Small helpers that know nothing of the model: arrays, text, memory and the compiler."""
