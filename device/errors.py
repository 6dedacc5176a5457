"""The error for anything that the user gave and can mend."""


class InputError(ValueError):
    """Its message names the cause and the remedy."""
