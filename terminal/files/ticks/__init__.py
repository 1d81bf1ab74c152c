"""Vendors' tick files, streamed."""
