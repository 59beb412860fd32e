"""Reading and writing decks and tables; the schema; located errors."""
