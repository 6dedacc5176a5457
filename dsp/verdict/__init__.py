"""From numbers to a decision: the evidence, the guards and the reasons."""
