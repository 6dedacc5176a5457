"""Many exams together: who they are, their results, and what they have in common."""
