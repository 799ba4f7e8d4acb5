"""Answers users' goals and runs audits, over the public predicates."""
