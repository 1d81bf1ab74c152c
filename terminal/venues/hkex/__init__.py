"""Hong Kong Futures Exchange: eight currency futures."""
