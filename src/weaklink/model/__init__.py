"""Plain data: networks, plans, results and curves."""
