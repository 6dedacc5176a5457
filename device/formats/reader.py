"""Reads a run from an EDF, EDF+ or BDF file."""

import warnings
from pathlib import Path

import edfio
import numpy as np

from device.errors import InputError
from device.formats import marks
from device.formats.labels import electrode_of, is_ecg
from dsp import Recording
from dsp.filters import LOWEST_FS
from dsp.montage import FEWEST_ELECTRODES
from dsp.triggers import find_onsets

_MICROVOLTS = {"uv": 1.0, "mv": 1e3, "v": 1e6}


def _open(path: Path) -> edfio.Edf | edfio.Bdf:
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return edfio.read_bdf(path) if file.read(1) == b"\xff" else edfio.read_edf(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from error
    except (ValueError, IndexError, ArithmeticError) as error:
        raise InputError(f"{path} is not an EDF or BDF file. Export the run as EDF+.") from error


def read_recording(
    path: Path, trigger: str | None = None, *, need_trigger: bool = True
) -> Recording:
    edf = _open(path)
    signals: dict[str, edfio.EdfSignal | edfio.BdfSignal] = {}
    for signal in edf.signals:
        if name := electrode_of(signal.label):
            signals.setdefault(name, signal)
    labels = ", ".join(signal.label for signal in edf.signals)
    if len(signals) < FEWEST_ELECTRODES:
        raise InputError(f"{path} names too few 10-20 electrodes ({labels}). Relabel its signals.")
    rates = {signal.sampling_frequency for signal in signals.values()}
    if len(rates) > 1 or min(rates) < LOWEST_FS:
        raise InputError(f"{path}: export all EEG at one rate of {LOWEST_FS:.0f} Hz or more.")

    wanted = (trigger or marks.TRIGGER).lower()
    line = next((signal for signal in edf.signals if signal.label.lower() == wanted), None)
    if line is None and need_trigger:
        raise InputError(f"{path} has no signal {wanted!r}. Give --trigger one of: {labels}.")

    def marked(prefix: str) -> list[str]:
        return [a.text.removeprefix(prefix) for a in edf.annotations if a.text.startswith(prefix)]

    return Recording(
        electrodes=tuple(signals),
        eeg_uv=np.array(
            [s.data * _MICROVOLTS.get(s.physical_dimension.lower(), 1) for s in signals.values()]
        ),
        fs=min(rates),
        ecg=next(
            (s.data for s in edf.signals if is_ecg(s.label) and s.sampling_frequency in rates), None
        ),
        onsets_s=find_onsets(line.data, line.sampling_frequency) if line else np.empty(0),
        excluded_s=tuple(
            (a.onset, a.onset + (a.duration or 0)) for a in edf.annotations if a.text == marks.LOST
        ),
        reference=next(iter(marked(marks.REFERENCE)), None),
        fault=next(iter(marked(marks.FAULT)), None),
        notes=tuple(marked(marks.NOTE)),
    )
