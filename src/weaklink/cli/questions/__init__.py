"""One module for each question, whose `pose` turns the question's own options into a problem."""
