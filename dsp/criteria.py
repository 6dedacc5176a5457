"""The thresholds of the analysis that a user may set."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Criteria:
    # Twice the 90th percentile of quiet infant EEG, so that normal slow waves stay in.
    reject_uv: float = 150.0
    # A hand fails only where a response of this size would have been found.
    fail_limit_uv: float = 3.0
