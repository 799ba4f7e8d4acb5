"""Reports for many repositories at once."""
