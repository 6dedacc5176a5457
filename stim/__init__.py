"""The movement schedule, and the process that keeps it safely."""
