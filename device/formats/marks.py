"""The labels and annotations with which the box describes its own runs."""

TRIGGER = "Trigger"
PRESSURE = "Pressure"
LOST = "BAD_lost"  # MNE-Python leaves out any span whose text starts with BAD
FAULT = "ckcbox fault: "
NOTE = "ckcbox note: "
REFERENCE = "ckcbox reference: "
