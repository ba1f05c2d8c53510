"""Reading networks and tables, and writing results."""

from weaklink.io.reading import as_network, read
from weaklink.io.results import check_writable, load, write
from weaklink.io.traffic import read_pairs, read_paths

__all__ = ["as_network", "check_writable", "load", "read", "read_pairs", "read_paths", "write"]
