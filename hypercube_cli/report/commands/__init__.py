"""What each command reports, as a document that any format can write."""
