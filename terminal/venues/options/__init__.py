"""What options need on any exchange: a protocol, strategies, a model and a margin scan."""
