"""Tokyo Financial Exchange: FX daily futures (Click 365)."""
