"""Divides a hemisphere into parcels of similar size, and finds the hand area."""

import numpy as np
from scipy.cluster.vq import kmeans2

from dsp.arrays import FloatArray, IntArray
from tools.head_model.anatomy import Head

PER_SIDE = 29
HAND_KNOB_MM = np.array([-40.0, -24.0, 58.0])  # on the adult template


def divide(head: Head) -> list[IntArray]:
    """Source indices of each left parcel, front to back."""
    # Clustering on the spherical map keeps a parcel on one bank of a fissure.
    _, labels = kmeans2(head.sphere, PER_SIDE, iter=200, minit="++", seed=0)
    parcels = [np.flatnonzero(labels == label) for label in range(PER_SIDE)]
    return sorted(parcels, key=lambda members: -head.sources[members, 1].mean())


def region(adult_centre: FloatArray) -> str:
    """A rough lobe from template coordinates. As in the paper, `central` includes the parietal."""
    x, y, z = adult_centre
    if y < -62:
        return "occipital"
    if z < 12 and y < 10 and (abs(x) > 30 or z < -5):
        return "temporal"
    return "frontal" if y > 3 else "central"


def hand_area(head: Head) -> int:
    """The source nearest to the hand knob."""
    return int(np.linalg.norm(head.adult - HAND_KNOB_MM, axis=1).argmin())
