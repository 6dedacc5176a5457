"""Finds the electrode in a signal's label."""

import re

from dsp.montage import electrode_name


def electrode_of(label: str) -> str | None:
    words = [word for word in re.split(r"[\s\-_:.]+", label) if word.upper() not in ("", "EEG")]
    # A second electrode would make it a bipolar signal.
    if not words or any(map(electrode_name, words[1:])):
        return None
    return electrode_name(words[0])


def is_ecg(label: str) -> bool:
    return bool(re.search("E[CK]G", label.upper()))
