"""The methods that a run can be analysed by. docs/profiles.md describes them."""

from enum import StrEnum


class Profile(StrEnum):
    NEWBORN = "newborn"  # Ahtola et al. 2022
    MANUAL = "manual"  # Smeds et al. 2017
    ADULT = "adult"  # Piitulainen et al. 2020
    VISUAL = "visual"  # Ahtola et al. 2020


ADULT_RATE_HZ = 3.0
