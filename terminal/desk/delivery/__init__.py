"""Physical delivery, and the other settings of the futures business that the desk journals."""
