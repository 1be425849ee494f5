"""Verdicts on claims: one checker for each family."""
