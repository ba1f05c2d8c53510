"""Questions that take many solves, written once against the common problem shape."""
