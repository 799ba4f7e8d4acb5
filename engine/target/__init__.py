"""A user's own bundles on a platform."""
