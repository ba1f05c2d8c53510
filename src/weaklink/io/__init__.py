"""Reading networks and tables, and writing results."""

from weaklink.io.graphs import as_network

__all__ = ["as_network"]
