"""Real amplifiers: the links that deliver their packets, and the time line made of them."""
