"""Holds the origin guard and the adult head against a real response.

    pip install spharapy && python -m tools.validation.median_nerve

That package carries one adult's averaged response to right median-nerve pulses at 3.7 Hz, from 256
electrodes (Graichen et al. 2015). It is repeated at that rate on modelled background: whole, or as
one moment's map on a sine.
"""

import sys
from importlib.util import find_spec
from pathlib import Path

import mne
import numpy as np
from scipy.signal import resample_poly

from device.sim.infant import ModelledBackground
from dsp import Recording, analyze_exam
from dsp.arrays import FloatArray
from dsp.head.operator import MONTAGES, operator_for

FS = 256
SECONDS = 240
BACKGROUND_SHARE = 0.5  # of a newborn's: about 5 µV
PERIOD = 69  # in samples
BEFORE = 13  # in samples
MAPS = {"The map at 20 ms": 18, "The map at 30 ms": 20}


def response_at(electrodes: tuple[str, ...]) -> FloatArray:
    """(electrode, time) from 50 ms before the pulse, at the cap's nearest electrodes."""
    data = Path(find_spec("spharapy").origin).parent / "datasets" / "data"
    forward, left, up = np.loadtxt(data / "eeg_256_channels_vert.csv", delimiter=",").T
    waves = np.loadtxt(data / "eeg_256_channels_sep_data.csv", delimiter=",")
    info = mne.create_info(list(electrodes), FS, "eeg")
    info.set_montage("fsaverage_1005", match_alias=True)
    wanted_mm = 1000 * np.array([channel["loc"][:3] for channel in info["chs"]])
    apart = np.linalg.norm(wanted_mm[:, None] - np.column_stack([-left, forward, up]), axis=2)
    return resample_poly(waves[apart.argmin(1)], 1, 8, axis=1)


def run_of(electrodes: tuple[str, ...], form: str, seed: int) -> Recording:
    response = response_at(electrodes)
    if form in MAPS:
        pattern = response[:, MAPS[form]] - response[:, MAPS[form]].mean()
        response = np.outer(pattern, np.sin(2 * np.pi * np.arange(PERIOD) / PERIOD))
    eeg = BACKGROUND_SHARE * ModelledBackground(electrodes, FS, seed).take(SECONDS * FS)
    starts = np.arange(FS, (SECONDS - 1) * FS, PERIOD)
    for start in starts:
        eeg[:, start : start + response.shape[1]] += response
    eeg -= eeg[electrodes.index("Fz" if "Fz" in electrodes else "Cz")].copy()
    return Recording(electrodes=electrodes, eeg_uv=eeg, fs=FS, onsets_s=(starts + BEFORE) / FS)


def passes(runs: list[Recording], hand: str, head: str) -> int:
    exams = (analyze_exam({hand: run}, profile="adult", head=head) for run in runs)
    return sum(exam.verdict == "pass" for exam in exams)


def main() -> None:
    if not find_spec("spharapy"):
        sys.exit("The recording is in the package spharapy. Run `pip install spharapy`.")
    for form in (*MAPS, "The whole wave"):
        for cap in MONTAGES:
            runs = [run_of(cap, form, seed) for seed in range(3)]
            tries = ("right", "adult"), ("left", "adult"), ("right", "newborn")
            counts = " | ".join(str(passes(runs, *each)) for each in tries)
            operator = operator_for(cap, "adult")
            response = response_at(cap)
            at_rate = response @ np.exp(-2j * np.pi * np.arange(response.shape[1]) / PERIOD)
            pattern = response[:, MAPS[form]] if form in MAPS else at_rate
            strongest = np.argsort(-np.abs(operator.matrix @ pattern))[:2]
            parcels = ", ".join(operator.parcels[index] for index in strongest)
            print(f"| {form} | {len(cap)} | {counts} | {parcels} |", flush=True)


if __name__ == "__main__":
    main()
