"""Exams on disk."""
