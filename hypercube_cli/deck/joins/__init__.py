"""What a deck takes from a second file, by id or by place: calls, districts and stations."""
