"""What `flow` and `separation` share: both pay a price to lower the capacity of a cut."""
