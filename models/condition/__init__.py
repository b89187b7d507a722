"""What readings say of a part's remaining life, and when to act on them."""
