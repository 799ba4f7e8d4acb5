"""Finds the causes of a failure, and fixes for it."""
