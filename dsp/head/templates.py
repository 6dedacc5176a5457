"""The scalp patterns that a response may have, each with its prior probability."""

from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product

import numpy as np

from dsp.arrays import FloatArray
from dsp.head import HEADS, montage, patches

_SPREAD_MM = 14  # of a response around the hand area, in a brain 106 mm long
# A thicker skull or a wider source blurs a patch: by how many degrees, and how often.
_BLURS = {0: 0.74, 18: 0.08, 32: 0.07, 48: 0.04}
# A source in the wall of the central sulcus has one pole in front of it and one behind.
_POLES_DEG, _POLES_TURNED_DEG, _POLES_SHARE = (20, 35), (-25, 0, 25), 0.07
# Under a thick skull, a source in the sulcus looks deep, and its poles lie far apart. The patches
# take the template's own folds, and so miss most of the ways in which another brain's may point.
_DEEP_SHARES = dict(zip(HEADS, (0, 0.15, 0.3), strict=True))
_DEEP_RADII, _DEEP_TURNED_DEG, _DEEP_RAISED_DEG = (0.45, 0.65), (-40, -20, 0, 20), (-25, 0, 25)
_SAME_PATTERN = 0.97  # correlation
_NEGLIGIBLE = 0.0015


@dataclass(frozen=True, eq=False)
class Templates:
    patterns: FloatArray  # (electrode, template): average-referenced, with a peak of 1
    prior: FloatArray  # the first is the likeliest
    broad: int  # the index of the likeliest one's blurred form


@cache
def _everywhere(hand: str, head: str) -> tuple[FloatArray, FloatArray, int]:
    """Patterns at every known electrode, their prior, and the index of the usual broad one."""
    electrodes = montage.known_electrodes()
    sharp, places = patches.patterns(electrodes, head), montage.positions(electrodes)
    sharp = sharp - np.median(sharp, axis=0)
    # A patch that barely reaches the scalp is unlikely to be what the scalp shows.
    near = np.abs(sharp[[electrodes.index(name) for name in montage.PAPER]]).max(0)
    near *= np.exp(-0.5 * (patches.from_hand_area_mm(hand, head) / _SPREAD_MM) ** 2)
    apart = montage.degrees_apart(electrodes, electrodes)
    patterns = [np.exp(-0.5 * (apart / (blur or 1)) ** 2) @ sharp for blur in _BLURS]
    prior = [share * near / near.sum() for share in _BLURS.values()]

    centre = electrodes.index(montage.HAND_AREA[hand])
    forward = np.array([0.0, 1, 0])
    for turned in np.radians(_POLES_TURNED_DEG):
        axis = np.cos(turned) * forward + np.sin(turned) * np.cross(places[centre], forward)
        reach = np.exp(-0.5 * (apart[:, [centre]] / _POLES_DEG) ** 2)
        patterns.append((places @ axis)[:, None] * reach)
        prior.append(np.full(2, _POLES_SHARE / len(_POLES_DEG) / len(_POLES_TURNED_DEG)))
    if share := _DEEP_SHARES[head]:
        patterns.append(deep := _deep_dipoles(places, hand))
        prior = [(1 - share) * each for each in prior]
        prior.append(np.full(deep.shape[1], share / deep.shape[1]))
    broad = 2 * sharp.shape[1] + int(patches.from_hand_area_mm(hand, head).argmin())
    return np.hstack(patterns), np.concatenate(prior), broad


def _deep_dipoles(places: FloatArray, hand: str) -> FloatArray:
    """(place, dipole) on a uniform sphere, under the hand area and one row behind it."""
    area, side, found = montage.HAND_AREA[hand], montage.OPPOSITE_SIDE[hand], []
    for up in montage.positions([area, area.replace("C", "CP")]):
        forward = np.array([0.0, 1, 0]) - up[1] * up
        forward /= np.linalg.norm(forward)
        outward = side * np.cross(forward, up)
        angles = np.radians(list(product(_DEEP_TURNED_DEG, _DEEP_RAISED_DEG))).T[:, :, None]
        along = np.cos(angles[0]) * forward + np.sin(angles[0]) * outward
        moments = np.cos(angles[1]) * along + np.sin(angles[1]) * up
        for radius in _DEEP_RADII:
            away = places - radius * up
            distance = np.linalg.norm(away, axis=1, keepdims=True)
            rim = (places + away / distance) / (1 + distance - radius * (places @ up)[:, None])
            found.append((2 * away / distance**3 + rim) @ moments.T)
    return np.hstack(found)


@lru_cache(maxsize=16)
def templates_for(electrodes: tuple[str, ...], hand: str | None, head: str = HEADS[0]) -> Templates:
    """Without a hand, both hand areas are equally likely."""
    sides = [_everywhere(side, head) for side in ([hand] if hand else montage.HANDS)]
    rows = [montage.known_electrodes().index(name) for name in electrodes]
    patterns = np.hstack([side[0][rows] for side in sides])
    patterns -= patterns.mean(0)
    patterns /= np.abs(patterns).max(0) + 1e-300
    prior = np.concatenate([side[1] for side in sides])

    directions = patterns / (np.linalg.norm(patterns, axis=0) + 1e-300)
    kept: dict[int, float] = {}
    while prior.max() > _NEGLIGIBLE / 20:
        leader = int(prior.argmax())
        alike = np.abs(directions[:, leader] @ directions) > _SAME_PATTERN
        if prior[alike].sum() > _NEGLIGIBLE * len(sides):
            kept[leader] = prior[alike].sum()
        prior[alike] = prior[leader] = 0
    order = sorted(kept, key=lambda leader: -kept[leader])
    weights = np.array([kept[leader] for leader in order])
    broad = int(np.abs(directions[:, sides[0][2]] @ directions[:, order]).argmax())
    return Templates(patterns[:, order], weights / weights.sum(), broad)
