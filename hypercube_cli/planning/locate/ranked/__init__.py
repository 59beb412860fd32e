"""The best single station to add, close or move."""
