"""The window. Widgets show the desk's state and send it commands."""
