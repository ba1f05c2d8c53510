"""What can fail: elements alone, and the sets of them that fail together."""
