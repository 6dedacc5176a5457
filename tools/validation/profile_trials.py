"""Seeded trials of the manual, adult and visual profiles."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from dsp import Recording
from dsp.arrays import FloatArray
from dsp.results import RunResult, Verdict
from tools.validation import material
from tools.validation.trials import verdict

# The profile, its rates, how much the tempo wanders, and the response's harmonic.
CASES = {
    "Manual, wandering tempo": ("manual", (0.9, 2.1), 0.08, 2),
    "Manual, metronome": ("manual", (0.9, 2.1), 0, 2),
    "Adult, steady triggers": ("adult", (2.7, 3.3), 0, 1),
    "Adult, accelerometer": ("adult", (2.9, 3.1), 0.03, 1),
    "Visual, triggers": ("visual", (2, 20), 0, 1),
    "Visual, 20 s at a given rate": ("visual", (2, 30), 0, 1),
    "Visual, eight trials of 3 s": ("visual", (6, 30), 0, 1),
}


def _stimulated(
    run: Recording, case: str, rng: np.random.Generator
) -> tuple[Recording, FloatArray]:
    """With the stimulus's phase at each sample, in cycles."""
    _, rates_hz, wander, _ = CASES[case]
    rate_hz = rng.uniform(*rates_hz)
    if seconds := 20 if "20 s" in case else 24 if "trials" in case else 0:
        first = rng.integers(run.eeg_uv.shape[1] - round(seconds * run.fs))
        eeg = run.eeg_uv[:, first : first + round(seconds * run.fs)]
        run = replace(run, eeg_uv=eeg, ecg=None)
    time_s = np.arange(run.eeg_uv.shape[1]) / run.fs
    tempo = 1 + wander * np.interp(time_s, 3 * np.arange(99), rng.standard_normal(99))
    cycles = np.cumsum(rate_hz * tempo) / run.fs + rng.random()
    run = replace(run, onsets_s=np.empty(0), rate_hz=rate_hz)
    if "triggers" in case:
        return replace(run, onsets_s=np.interp(np.arange(1, cycles[-1]), cycles, time_s)), cycles
    if "trials" in case:
        joins_s = tuple((3.0 * trial, 3.0 * trial) for trial in range(1, 8))
        return replace(run, excluded_s=joins_s), cycles + rng.random(8)[(time_s // 3).astype(int)]
    axes = np.outer([1, 0.4, 0.5], np.sin(2 * np.pi * cycles)) + np.array([[0], [0], [9.8]])
    return replace(run, acceleration=axes + rng.normal(0, 0.05, axes.shape)), cycles


def _result(seed: int, path: Path, case: str, size_uv: float) -> RunResult:
    rng, (profile, _, _, harmonic) = np.random.default_rng(seed), CASES[case]
    run, cycles = _stimulated(material.sham(path, rng), case, rng)
    pattern = material.near_hand_area(run.electrodes, "right", rng)
    pattern = np.isin(run.electrodes, ("O1", "O2")) if profile == "visual" else pattern
    added = size_uv * np.outer(pattern, np.cos(2 * np.pi * (harmonic * cycles + rng.random())))
    run = replace(run, eeg_uv=run.eeg_uv + added)
    return verdict(run, profile=profile)


def no_response(seed: int, path: Path, case: str) -> list[bool]:
    """Whether it passes, and whether the paper's test is significant at the peak channel."""
    result = _result(seed, path, case, 0)
    peak = result.channels.get(result.peak_channel or "")
    return [result.verdict == Verdict.PASS, bool(peak and peak.significant)]


def response(seed: int, path: Path, case: str) -> list[bool]:
    return [_result(seed, path, case, 4).verdict == Verdict.PASS]
