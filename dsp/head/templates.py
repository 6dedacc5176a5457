"""The scalp patterns that a response may have, each with its prior probability."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from dsp.arrays import FloatArray
from dsp.head import montage, patches

_SPREAD_MM = 14  # of a response around the hand area, in a brain 106 mm long
_SHARES = 0.9, 0.06, 0.04  # the expected side, the other side (swapped hands), anywhere
_SAME_PATTERN = 0.97  # correlation
_NEGLIGIBLE = 0.001


@dataclass(frozen=True, eq=False)
class Templates:
    patterns: FloatArray  # (electrode, template): average-referenced, with a peak of 1
    prior: FloatArray  # the first is the likeliest


@lru_cache(maxsize=16)
def templates_for(electrodes: tuple[str, ...], hand: str | None) -> Templates:
    """Without a hand, both hand areas are equally likely."""
    patterns = patches.patterns(electrodes)
    patterns = patterns - patterns.mean(0)
    peaks = np.abs(patterns).max(0)

    def near(side: str) -> FloatArray:
        # A patch that barely reaches the scalp is unlikely to be what the scalp shows.
        weights = peaks * np.exp(-0.5 * (patches.from_hand_area_mm(side) / _SPREAD_MM) ** 2)
        return np.asarray(weights / weights.sum())

    expected, other, anywhere = _SHARES
    prior = anywhere * peaks / peaks.sum()
    for side in montage.HANDS:
        share = (expected + other) / 2 if hand is None else expected if side == hand else other
        prior += share * near(side)

    directions = patterns / np.linalg.norm(patterns, axis=0)
    kept: dict[int, float] = {}
    while prior.any():
        leader = int(prior.argmax())
        alike = np.abs(directions[:, leader] @ directions) > _SAME_PATTERN
        if prior[alike].sum() > _NEGLIGIBLE:
            kept[leader] = prior[alike].sum()
        prior[alike] = 0
    order = sorted(kept, key=lambda leader: -kept[leader])
    weights = np.array([kept[leader] for leader in order])
    return Templates((patterns / peaks)[:, order], weights / weights.sum())
