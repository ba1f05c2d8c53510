"""Reading networks and tables, and writing results."""

from weaklink.io.exports.saving import check_writable, load, write
from weaklink.io.gis.points import Points
from weaklink.io.lists.pairs import read_pairs, read_paths
from weaklink.io.reading import as_network, read

__all__ = ["Points", "as_network", "check_writable", "load", "read", "read_pairs", "read_paths", "write"]
