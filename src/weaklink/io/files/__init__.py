"""Bytes: opening, unpacking and decoding a file, the limits on its size, and writing one whole."""
