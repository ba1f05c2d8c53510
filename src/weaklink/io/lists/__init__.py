"""Tables that refer to a network that is already read."""
