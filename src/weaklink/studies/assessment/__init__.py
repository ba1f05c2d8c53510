"""A first look at a network: the usual questions, answered within one time limit and put into words."""
