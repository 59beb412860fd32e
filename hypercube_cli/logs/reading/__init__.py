"""Reading a computer-aided dispatch export."""
