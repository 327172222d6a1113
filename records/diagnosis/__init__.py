"""Verdict rules, causes, advice and the result model."""
