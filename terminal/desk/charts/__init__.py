"""What the charts draw, with no Qt."""
