"""The exam at the bedside: its steps, and the recording of each run."""
