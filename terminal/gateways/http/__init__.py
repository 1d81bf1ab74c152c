"""The exchange API over HTTP."""
