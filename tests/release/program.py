"""A user's program, written against release 0.1.0. It must run unchanged on every later one.

    python program.py FOLDER

FOLDER is a copy of `format-1`. Only the public interface of docs/commands.md is used.
"""

import sys
from pathlib import Path

import numpy as np

import device
import dsp

RUN_KEYS = """
verdict reason seconds_to_verdict ckc ckc_wavelet p peak_channel epochs epochs_rejected
rate_hz response_uv smallest_response_uv p_verdict heart_bpm coverage ckc_laterality si si_chance
si_laterality si_sources si_epochs si_note channels parcels ckc_by_epochs measures""".split()


def measures():
    time_s = np.arange(275) / 250 - 0.2
    epochs = np.random.default_rng(0).standard_normal((40, 2, 275))
    epochs[:, 0] += np.sin(2 * np.pi * 3.56 * time_s)
    for method in ("fft", "wavelet"):
        found = dsp.phase_coherence(epochs=epochs, fs=250, frequency=3.56, method=method)
        assert found.ckc[0] > 0.9 > found.ckc[1]
        assert found.p[0] < 0.01
        assert found.significant.tolist() == [True, False]

    phase = np.cumsum(np.random.default_rng(1).normal(0.09, 0.03, 6000))
    dpte = dsp.directed_pte(signals=np.sin([phase[20:], phase[:-20]]))
    assert dpte[0, 1] > 0.5 > dpte[1, 0]

    control = np.random.default_rng(2).normal(0.5, 0.01, (8, 8))
    flow = np.where(np.arange(8)[:, None] < 4, 0.9, 0.5) * np.triu(np.ones((8, 8)), 1)
    spread = dsp.spreading_index(
        dpte=flow, control=control, reliable=~np.eye(8, dtype=bool), candidates=np.arange(8) < 6
    )
    assert (spread.percent, spread.sources) == (100, (0, 1, 2, 3))


def exams(folder):
    (newborn,) = folder.glob("box/exams/00001-*")
    runs = {name: device.read_recording(newborn / f"{name}.bdf") for name in ("right", "control")}
    read = device.read_recording(
        str(newborn / "left.bdf"),
        trigger="Trigger",
        channels=None,
        reference="Fz",
        unit="uV",
        fs=None,
        profile="newborn",
        rate_hz=1.78,
        movement=None,
        gaze=None,
    )
    runs["left"] = dsp.Recording(
        electrodes=read.electrodes,
        eeg_uv=read.eeg_uv,
        fs=read.fs,
        onsets_s=read.onsets_s,
        excluded_s=read.excluded_s,
        ecg=None,
        acceleration=None,
        gaze=None,
        rate_hz=None,
        derived=False,
        reference=read.reference,
        fault=None,
        notes=("made by hand",),
    )
    assert runs["left"].duration_s > 26
    result = dsp.analyze_exam(recordings=runs, profile="newborn")
    assert (result.verdict, result.profile) == ("pass", "newborn")
    assert result.operator.name == "newborn-17"
    assert 50 < result.ckc_symmetry <= 100
    assert result.si_symmetry is None
    assert "left: made by hand" in result.warnings
    assert all(hasattr(run, key) for run in result.runs.values() for key in RUN_KEYS)
    assert result.runs["right"].channels["C3"].ckc > 0.5
    assert dsp.analyze_exam({"Other": runs["right"]}).runs["Other"].ckc > 0.5

    (manual,) = folder.glob("box/exams/00004-*")
    moved = device.read_recording(manual / "right.bdf", profile="manual", rate_hz=1)
    assert dsp.analyze_exam({"right": moved}, profile="manual").runs["right"].measures["plv"] > 0
    for profile in ("adult", "visual"):
        assert dsp.analyze_exam({"right": runs["right"]}, profile=profile).profile == profile
    try:
        device.read_recording(folder / "groups.csv")
    except ValueError:
        return
    raise AssertionError("a table of groups was read as EEG")


if __name__ == "__main__":
    assert isinstance(device.__version__, str)
    measures()
    exams(Path(sys.argv[1]))
    print("ok")
