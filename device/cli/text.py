"""Printing what a user or a file supplied. This loads nothing heavy."""

import sys


def say(text: str) -> None:
    """Prints, whatever the terminal's encoding lacks, and no control code from a user's file."""
    text = "".join(c if c.isprintable() or c == "\n" else " " for c in text)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))
