"""The practice exchange: matching, clearing, price feeds and the HTTP server."""
