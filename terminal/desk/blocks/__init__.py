"""Block trades on the dealer's side: checks, applications, the inbox and published prices."""
