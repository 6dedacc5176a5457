"""One small interface for each part of the box, with a real and a simulated implementation."""
