"""The questions: one package for each, holding its class and one module for each method."""
