"""From epochs to numbers, and the tests of those numbers."""
