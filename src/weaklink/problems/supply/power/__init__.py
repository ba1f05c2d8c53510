"""The methods for DC power flow, under which losing a line can help."""
