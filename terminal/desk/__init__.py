"""The dealer's side, with no Qt: the gate, the journal, recovery and held orders."""
