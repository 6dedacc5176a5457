"""A whole box, an infant and a nurse, simulated behind `hal`."""
