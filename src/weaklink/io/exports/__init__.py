"""A plan as text for other programs, with a module for each form."""
