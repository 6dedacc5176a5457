"""The verdicts, and what a user may set of how they are reached. It needs no NumPy."""

from dataclasses import dataclass
from enum import StrEnum


class Verdict(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    INCONCLUSIVE = "inconclusive"
    CLEAN = "clean"  # these two are for the control run
    INTERFERENCE = "interference"


@dataclass(frozen=True, kw_only=True)
class Criteria:
    # Twice the 90th percentile of quiet infant EEG, so that normal slow waves stay in.
    reject_uv: float = 150.0
    # A hand fails only where a response of this size would have been found.
    fail_limit_uv: float = 3.0
    # One of the shipped heads. Left empty, it is the profile's own.
    head: str = ""
