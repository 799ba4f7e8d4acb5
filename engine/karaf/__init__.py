"""Where Karaf needs more than one selection."""
