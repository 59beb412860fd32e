"""`standards`: what happened, or would happen, judged by a standard of response."""
