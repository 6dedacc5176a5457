"""Where things are: electrodes, their combinations, and the head models."""

HEADS = ("newborn", "infant", "adult")
