"""The questions: one package for each, holding its problem class and one module for each method."""

QUESTIONS = ("connectivity", "flow", "separation", "delay", "congestion", "resistance", "consensus")
