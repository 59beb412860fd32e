"""Reading any file, with located errors. Nothing here knows what a deck is."""
