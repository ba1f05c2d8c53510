"""Other libraries' objects as networks."""
