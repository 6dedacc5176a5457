"""How places relate to each other: flow, spread and graphs."""
