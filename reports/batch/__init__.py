"""The batch report: its tables, its page and its files."""
