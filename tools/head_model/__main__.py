"""Writes dsp/head/data: the inverse operators, and the scalp patterns of cortical patches."""

import sys

import mne
import numpy as np

from dsp.arrays import FloatArray
from dsp.head.operator import DATA, MONTAGES, Operator, collapse
from tools.head_model import inverse, parcels
from tools.head_model.ages import AGES
from tools.head_model.anatomy import MIRROR, Head, build_head
from tools.head_model.forward import lead_field

# In a newborn. Both grow with the cortex.
PATCH_SD_MM = 4
PATCH_SPACING_MM = 9


def patch_centres(head: Head, scale: float) -> list[int]:
    """Evenly spread sources, starting at the hand area."""
    chosen = [parcels.hand_area(head)]
    distance = np.full(len(head.sources), np.inf)
    while True:
        latest = np.linalg.norm(head.sources - head.sources[chosen[-1]], axis=1)
        distance = np.minimum(distance, latest)
        if distance.max() < PATCH_SPACING_MM * scale:
            return chosen
        chosen.append(int(distance.argmax()))


def write_patches(name: str, head: Head, lead: FloatArray) -> None:
    scale = AGES[name].cortex_mm[1] / AGES["newborn"].cortex_mm[1]
    centres = head.sources[patch_centres(head, scale)]
    distance = np.linalg.norm(head.sources[:, None] - centres, axis=2)
    extent = np.exp(-0.5 * (distance / (PATCH_SD_MM * scale)) ** 2)
    patterns = np.hstack([side @ extent for side in np.hsplit(lead, 2)])
    np.savez_compressed(
        DATA / f"{name}-patches.npz",
        electrodes=list(head.electrodes),
        patterns=(patterns / np.abs(patterns).max()).astype(np.float32),
        centres_mm=(np.concatenate([centres, centres * MIRROR]) / scale).astype(np.float32),
    )


def write_operators(age: str, head: Head, lead: FloatArray) -> None:
    left = parcels.divide(head)
    members = left + [indices + len(head.sources) for indices in left]
    centres = np.array([head.sources[indices].mean(0) for indices in left])
    regions = tuple(parcels.region(head.adult[indices].mean(0)) for indices in left)
    for electrodes in MONTAGES:
        name = f"{age}-{len(electrodes)}"
        rows = lead[[list(head.electrodes).index(electrode) for electrode in electrodes]]
        rows = rows - rows.mean(0)
        parcel_lead = np.array([rows[:, indices].sum(1) for indices in members]).T
        sources = inverse.dspm(rows)
        weights = inverse.collapse_weights(sources, parcel_lead, members)
        matrix = collapse(sources, weights, members)
        reliable = inverse.reliable_edges(matrix @ parcel_lead)
        Operator(
            name=name,
            electrodes=electrodes,
            matrix=matrix,
            reliable=reliable,
            centres_mm=np.concatenate([centres, centres * MIRROR]),
            sides=np.repeat([-1.0, 1.0], len(left)),
            regions=2 * regions,
        ).save(DATA / f"{name}.npz")
        share = reliable.sum() / (reliable.size - len(reliable))
        print(f"{name}: {share:.0%} of edges are reliable")


def main() -> None:
    mne.set_log_level("ERROR")
    for name in sys.argv[1:] or AGES:
        head = build_head(AGES[name])
        lead = lead_field(head, AGES[name].conductivities)
        write_operators(name, head, lead)
        write_patches(name, head, lead)


if __name__ == "__main__":
    main()
