"""The sequential test behind the verdict: it looks at the evidence as epochs arrive."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsp.arrays import BoolArray, ComplexArray
from dsp.evidence import Evidence, weigh
from dsp.stats import ALPHA
from dsp.templates import templates_for

FEWEST_EPOCHS = 8
_PASS_LOG_RATIO = -np.log(ALPHA)  # Ville's inequality: reached in at most ALPHA of null runs
_LOOK_SPACING = 50  # later looks are 1/50 of the data apart, which keeps their mean cost constant


@dataclass(frozen=True, eq=False)
class Look:
    time_s: float  # of the last sample or trigger that it used
    electrodes: tuple[str, ...]
    evidence: Evidence

    @property
    def found(self) -> bool:
        return bool(self.evidence.log_ratio >= _PASS_LOG_RATIO)


class Detector:
    def __init__(self, electrodes: Sequence[str], hand: str | None) -> None:
        self._electrodes = np.array(electrodes)
        self._hand = hand
        self._spectra: list[ComplexArray] = []
        self._next_look = FEWEST_EPOCHS
        self.first_found: Look | None = None

    def add(self, spectrum: ComplexArray, bad: BoolArray, time_s: float) -> None:
        """Takes a clean epoch's (electrode, bin) spectrum, and the electrodes to leave out."""
        self._spectra.append(spectrum)
        count = len(self._spectra)
        if self.first_found is None and count >= self._next_look:
            self._next_look = count + 1 + count // _LOOK_SPACING
            look = self.look(bad, time_s)
            if look and look.found:
                self.first_found = look

    def look(self, bad: BoolArray, time_s: float) -> Look | None:
        """None where there is too little to test."""
        if len(self._spectra) < FEWEST_EPOCHS or (~bad).sum() < 2:
            return None
        electrodes = tuple(self._electrodes[~bad].tolist())
        spectra = np.array(self._spectra)[:, ~bad]
        return Look(time_s, electrodes, weigh(spectra, templates_for(electrodes, self._hand)))
