"""Runs the rules: evaluation, search, proofs and kernel state. Nothing is printed here."""
