"""An answer as a file for other programs, with a module for each form."""
