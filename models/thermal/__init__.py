"""What the loss of cooling cells costs a steam plant."""
