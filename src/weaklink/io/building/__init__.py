"""From sheets to a network: the role of each column, and the rules that all formats share."""
