"""Ways to reach an exchange: implementations of the Gateway protocol."""
