"""What Karaf would install."""
