"""What a clearing member does between a currency future's last trade and its delivery."""
