"""What people look at: plots, and the assessment as a page."""
