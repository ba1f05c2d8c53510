"""What `resistance` and `consensus` share: both remove edges to raise the energy of a circuit."""
