"""The scalp patterns of what follows a movement and is no response to it."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache, partial

import numpy as np

from dsp.arrays import BoolArray, FloatArray
from dsp.head import montage
from dsp.head.templates import Templates, templates_for

NEAR_DEG = 46  # a lead this close to the hand area cannot be told from it
FEWEST_ELECTRODES = 6  # with fewer, any pattern could be that of a moving cap
ECHO_SHARE = 0.5  # a far weaker signal opposite an own-side one may be only its echo
_UNDER_THE_HEAD = {"Oz": 0.07, "T3": 0.01, "T4": 0.01, "Fpz": 0.01}  # lying on the back, or not
_NEAR_EXPOSED = 0.35  # the hand area's neighbours lie higher, and mostly take less of the weight
_LEAST_PRESSED = 0.08
_PRESSED_DEG, _FOLLOWERS_DEG = 40, 50
_OWN_SIDE_SHARE = 0.45  # of its peak; with less, a pattern lies on the midline and has no side
_OTHER_HEAD = (0.025, 0.08)  # of its peak: how far a real head's pattern may be from the model's


class Kind(Enum):
    NOTHING = auto()
    FOLLOWERS = auto()  # no mimic: the weaker, later sources that a response may bring
    LEADS = auto()
    ROCKING = auto()
    CAP = auto()
    OWN_SIDE = auto()


@dataclass(frozen=True, eq=False)
class Mimic:
    """Its pattern is the sum of the columns of `parts`, each with a random size and phase."""

    kind: Kind
    prior: float
    parts: FloatArray  # (electrode, part), scaled to a peak of about 1
    leads: tuple[str, ...] = ()
    least_response: float = 0  # beside it, as a share of its size
    in_phase: bool = False  # one cause moves all the parts at once


def far_leads(electrodes: tuple[str, ...], hand: str | None, reference: str | None) -> BoolArray:
    """Those whose sway can be told from a response. The reference counts wherever it is."""
    areas = [montage.HAND_AREA[side] for side in ([hand] if hand else montage.HANDS)]
    apart = montage.degrees_apart(electrodes, areas).min(1)
    return np.asarray((apart > NEAR_DEG) | ((np.array(electrodes) == reference) & (apart > 1)))


@lru_cache(maxsize=16)
def wide_mimics(electrodes: tuple[str, ...], hand: str | None, head: str) -> tuple[Mimic, ...]:
    """All but single leads."""
    mimics: list[Mimic] = []
    every = np.eye(len(electrodes))
    if len(electrodes) >= FEWEST_ELECTRODES:
        mimics += _rocking(electrodes, hand)
        # The whole head, moving through a field or tilting its cap, gives an even slope.
        slope = np.hstack(
            [montage.positions(electrodes), montage.flat_positions(electrodes), 0.12 * every]
        )
        mimics.append(Mimic(Kind.ROCKING, 0.02, slope))
        mimics += [Mimic(Kind.CAP, 0.04, every), Mimic(Kind.CAP, 0.04, every, in_phase=True)]
    from_areas = montage.degrees_apart(electrodes, list(montage.HAND_AREA.values()))
    nearby = from_areas[:, montage.HANDS.index(hand)] if hand else from_areas.min(1)
    reach = np.maximum(np.exp(-0.5 * (nearby / _FOLLOWERS_DEG) ** 2), from_areas.min(1) < 25)
    mimics.append(Mimic(Kind.FOLLOWERS, 0.2, np.diag(reach), least_response=2))
    if hand and (other := own_side_templates(electrodes, hand, head)):
        mimics += _own_side(other)
    return tuple(mimics)


def _rocking(electrodes: tuple[str, ...], hand: str | None) -> Iterator[Mimic]:
    """The leads under the head sway most, and every other one a little."""
    far = far_leads(electrodes, hand, None)
    for place, prior in _UNDER_THE_HEAD.items():
        apart = montage.degrees_apart(electrodes, [place])[:, 0]
        pressed = np.exp(-0.5 * (apart / _PRESSED_DEG) ** 2)
        pressed[np.isin(electrodes, list(montage.HAND_AREA.values()))] = _LEAST_PRESSED
        yield Mimic(Kind.ROCKING, 0.8 * prior, np.diag(np.where(far, 1, _NEAR_EXPOSED) * pressed))
        if pressed[far].max(initial=0) > 0.5:  # only then could the far leads show such rocking
            yield Mimic(Kind.ROCKING, 0.2 * prior, np.diag(pressed))


@lru_cache(maxsize=16)
def own_side_templates(electrodes: tuple[str, ...], hand: str, head: str) -> Templates | None:
    """Those of the other hand's patterns that clearly lie on this hand's own side."""
    other = templates_for(electrodes, montage.other_hand(hand), head)
    own_side = montage.sides(electrodes) == -montage.OPPOSITE_SIDE[hand]
    sided = np.abs(other.patterns[own_side]).max(0, initial=0) > _OWN_SIDE_SHARE
    return Templates(other.patterns[:, sided], other.prior[sided], 0) if sided.any() else None


def _own_side(other: Templates) -> Iterator[Mimic]:
    """The other hand's response: any mixture of its patterns, and each likely one."""
    prior, every = other.prior, np.eye(len(other.patterns))
    family = other.patterns * np.sqrt(prior / prior.sum())
    mimic = partial(Mimic, Kind.OWN_SIDE, least_response=ECHO_SHARE)
    for error in _OTHER_HEAD:
        yield mimic(0.015, np.hstack([family, error * every]))
    for index in np.flatnonzero(prior > 0.01):
        for error in _OTHER_HEAD if prior[index] > 0.1 else _OTHER_HEAD[1:]:
            parts = [other.patterns[:, [index]], 2 * error * family, error * every]
            yield mimic(0.06 * prior[index], np.hstack(parts))
