"""The main window, and everything in it that is not a feature's panel."""
