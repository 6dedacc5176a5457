"""How much evidence a pass needs, so that all of a hand's attempts share one chance in 100."""

import numpy as np

from dsp.verdict.origin import Origin

# The evidence leans where the data are twice as likely with a response as without. Less than
# that is a toss-up, which one four-minute run in eleven shows by chance.
LEANING = np.log(2)
_FIRST = 1 / 150
_ALL = 0.01
# Beside a mimic, the origin alone stands between a baby and a false pass. Its odds are asked for
# at every look, and reach x in under one run in x; measured, in under one in 3x.
_ORIGIN_SLACK = 3


def chance(attempt: int) -> float:
    """Of a false pass in this attempt, counting from 1. Each repeat gets half of what is left."""
    return _FIRST if attempt == 1 else (_ALL - _FIRST) / 2 ** (attempt - 1)


def is_hand_area(origin: Origin, attempt: int, *, heard_there: bool) -> bool:
    """Of a signal that a test has found; `heard_there` where it listened at the hand area alone.

    Such a test is misled only by what leaks in, so the odds then need be no higher than the signs
    of a mimic are.
    """
    needed = -np.log(_ORIGIN_SLACK * chance(attempt))
    return bool(
        origin.log_odds >= (np.clip(origin.log_mimics, 0, needed) if heard_there else needed)
    )
