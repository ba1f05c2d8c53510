"""The methods for supply that takes any route with room. Losing more is then never milder."""
