"""What comes from and goes to disk."""
