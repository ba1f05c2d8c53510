"""Power grids, as MATPOWER, pandapower and PyPSA model them."""
