"""ICE Futures U.S.: physically delivered currency pairs."""
