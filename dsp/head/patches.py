"""Scalp patterns of small patches that cover the cortex of each shipped head."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from dsp.arrays import FloatArray
from dsp.head import HEADS
from dsp.head.operator import DATA


@cache
def _model(head: str) -> tuple[list[str], FloatArray, FloatArray]:
    with np.load(DATA / f"{head}-patches.npz") as file:
        return (
            file["electrodes"].tolist(),
            file["patterns"].astype(float),
            file["centres_mm"].astype(float),
        )


def patterns(electrodes: Sequence[str], head: str = HEADS[0]) -> FloatArray:
    """(electrode, patch), in arbitrary units: the left patches, then their mirror images."""
    names, all_patterns, _ = _model(head)
    return all_patterns[[names.index(name) for name in electrodes]]


def from_hand_area_mm(hand: str, head: str = HEADS[0]) -> FloatArray:
    """Each patch's distance from the cortex that serves this hand, at a newborn's size."""
    centres = _model(head)[2]
    hand_area = centres[0 if hand == "right" else len(centres) // 2]
    return np.asarray(np.linalg.norm(centres - hand_area, axis=1))
