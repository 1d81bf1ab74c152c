"""The exchange API's messages, shared by both ends."""
