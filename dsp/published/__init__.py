"""The papers' own figures for a whole run. None of them decides a verdict."""
