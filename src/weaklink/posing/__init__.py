"""What every question is made of: the base class, what can fail, and the run that a method is handed."""
