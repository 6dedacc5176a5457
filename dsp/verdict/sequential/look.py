"""One look at the epochs so far. Its four questions are asked in turn, and only as far as needed.

Is something at the hand area locked to the movement? Does it follow the pauses? Does the hand area
explain its scalp pattern? Is its waveform a brain's, and not the balloon's own?
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dsp.arrays import ComplexArray, FloatArray, IntArray
from dsp.head.mimics import Kind, far_leads
from dsp.head.templates import Templates
from dsp.measures.locked_pattern import Locked
from dsp.prepare.cadence import Epoch
from dsp.verdict import levels
from dsp.verdict.origin import Origin, locate
from dsp.verdict.sequential import rhythms
from dsp.verdict.sequential.beamformer import Beams
from dsp.verdict.sequential.evidence import Evidence
from dsp.verdict.sequential.harmonics import HARMONIC_BINS, HARMONICS, TWICE_THE_RATE
from dsp.verdict.sequential.ruling_out import Sensitivity
from dsp.verdict.sequential.sway import log_odds_of_wave

# The pauses are tested afresh at every look, and so at a level this many times stricter than the
# chance of a false pass. It is about the number of looks that are independent of each other.
_PAUSE_TEST_REPEATS = 15
# A steady rhythm has many more chances to line up with the pauses, because the evidence picks its
# luckiest stretch and scalp pattern. Where one shows, the level is this many times stricter again.
_STRICTER_BESIDE_A_RHYTHM = 30
# The odds for a brain's waveform against a sway's that a pass needs. A slow wave has so few
# harmonics that its odds stay modest, while those of a sway fall far below 1 as soon as it shows.
_WAVE_LOG_ODDS = np.log(5)
# The noise at a harmonic is read from the bins this far below and above it.
_BINS_BELOW = 2
_BINS_ABOVE = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class RunSoFar:
    """The clean epochs of one attempt at a run, on its working electrodes."""

    epochs: tuple[Epoch, ...]
    spectra: ComplexArray  # (epoch, electrode, bin), in microvolts
    electrodes: tuple[str, ...]
    reference: str | None
    blind: FloatArray  # (electrode, any number): the patterns of a heart or of interference
    hand: str | None  # None where either may have been moved
    is_control: bool
    head: str
    attempt: int

    @property
    def rate_hz(self) -> float:
        return 1 / self.epochs[-1].period_s

    @cached_property
    def block_starts(self) -> IntArray | None:
        return rhythms.block_starts(self.epochs)


@dataclass(frozen=True, eq=False)
class Look:
    """What the epochs so far show."""

    time_s: float  # of the last sample or trigger that it used
    run: RunSoFar
    templates: Templates
    beams: Beams
    allowance_uv: FloatArray  # (harmonic, template)
    evidence: Evidence

    @cached_property
    def locked(self) -> bool:
        """Whether something that the hand area's filters hear is locked to the movement."""
        chance = levels.chance(self.run.attempt)
        if self.evidence.log_ratio < -np.log(chance):
            return False
        if self.run.block_starts is None:
            return not self.drifts_in(self.run)
        level = chance / _PAUSE_TEST_REPEATS
        if self._a_rhythm_fits_better():
            level /= _STRICTER_BESIDE_A_RHYTHM
        return self._follows_the_pauses(level)

    @cached_property
    def found(self) -> bool:
        """Whether that is a response. In a control, anything locked counts."""
        if not self.locked or self.run.is_control:
            return self.locked
        if self._log_odds_of_wave < _WAVE_LOG_ODDS or self.origin is None:
            return False
        return levels.is_hand_area(self.origin, self.run.attempt, heard_there=True)

    @cached_property
    def origin(self) -> Origin | None:
        """Where the locked signal comes from. It costs more than all the rest of a look."""
        if self.run.is_control:
            return None
        # Twice the rate comes first, since the spread of a response is measured there.
        order = sorted(range(len(HARMONICS)), key=lambda index: index != TWICE_THE_RATE)
        origin = locate([self._at_harmonic(index) for index in order])
        if not self.locked or self._log_odds_of_wave >= _WAVE_LOG_ODDS:
            return origin
        origin = replace(origin, log_odds=min(origin.log_odds, self._log_odds_of_wave))
        run = self.run
        mean_uv = run.spectra[:, :, HARMONIC_BINS[self.evidence.strength.argmax()]].mean(0)
        sizes_uv = np.abs(mean_uv - mean_uv.mean())
        is_far = far_leads(run.electrodes, run.hand, run.reference)
        if origin.mimic != Kind.NOTHING and is_far[sizes_uv.argmax()]:
            return origin
        peak = np.where(is_far, 0, sizes_uv).argmax()
        return replace(origin, mimic=Kind.NEAR_LEAD, leads=(run.electrodes[peak],))

    @cached_property
    def sensitivity(self) -> Sensitivity:
        return Sensitivity(
            self.evidence.whole_run,
            self.allowance_uv,
            self.templates,
            self.run.spectra,
            self.run.electrodes,
            self.run.rate_hz,
        )

    def drifts_in(self, run: RunSoFar) -> bool:
        """Whether what this look heard drifts against the movement, in this run or a later one."""
        if run.block_starts is not None:
            return False
        by_name = dict(zip(self.run.electrodes, self._strongest_filter, strict=True))
        spatial_filter = np.array([by_name.get(name, 0) for name in run.electrodes])
        spatial_filter -= spatial_filter.mean()
        values = run.spectra[:, :, HARMONIC_BINS[self.evidence.strength.argmax()]]
        return rhythms.drifts(values @ spatial_filter, run.epochs)

    @property
    def _strongest_filter(self) -> FloatArray:
        return self.beams.filters[self.evidence.strength.argmax(), :, self.evidence.template]

    @cached_property
    def _weights(self) -> FloatArray:
        """(epoch, harmonic), of the epochs in which the response is likeliest to be there."""
        weights = self.beams.weights.T[self.evidence.epochs]
        return np.asarray(weights / weights.sum(0))

    @cached_property
    def _chosen_epochs(self) -> list[Epoch]:
        return [self.run.epochs[index] for index in np.flatnonzero(self.evidence.epochs)]

    def _a_rhythm_fits_better(self) -> bool:
        """Whether the strongest harmonic keeps step with a clock better than with the movement."""
        evidence = self.evidence
        index = evidence.strength.argmax()
        weights = self.beams.weights[index]
        series = weights * self.beams.outputs_uv(evidence.template)[index]
        locked = abs(series[evidence.epochs].sum()) / np.linalg.norm(weights[evidence.epochs])
        steady = rhythms.steady_peak(series, self.run.epochs, HARMONICS[index])
        return bool(steady / np.linalg.norm(weights) > locked)

    def _follows_the_pauses(self, level: float) -> bool:
        evidence = self.evidence
        outputs_uv = self.beams.outputs_uv(evidence.template)[:, evidence.epochs].T
        series = self._weights * outputs_uv * np.sqrt(evidence.signal_share) / evidence.error_uv
        return rhythms.follows_the_pauses(series, self._chosen_epochs, level)

    @cached_property
    def _log_odds_of_wave(self) -> float:
        # One filter serves every harmonic here, as different ones would distort the waveform.
        spectra = self.run.spectra[:, :, HARMONIC_BINS][self.evidence.epochs]
        return log_odds_of_wave(self._strongest_filter @ spectra, self._weights, self.run.rate_hz)

    def _at_harmonic(self, index: int) -> Locked:
        run = self.run
        first_bin = max(HARMONIC_BINS[index] - _BINS_BELOW, 0)
        bins = slice(first_bin, HARMONIC_BINS[index] + _BINS_ABOVE + 1)
        # Where nothing is locked, the likeliest stretch is only the luckiest, and all epochs count.
        epochs = self._chosen_epochs if self.locked else run.epochs
        spectra = run.spectra[:, :, bins]
        in_blocks = run.block_starts is not None
        return Locked(
            spectra=spectra[self.evidence.epochs] if self.locked else spectra,
            response=int(HARMONIC_BINS[index] - first_bin),
            frequency_hz=HARMONICS[index] * run.rate_hz,
            units=rhythms.firsts_of_blocks(epochs) if in_blocks else np.arange(len(epochs)),
            blind=run.blind,
            names=run.electrodes,
            hand=run.hand,
            reference=run.reference,
            head=run.head,
        )
