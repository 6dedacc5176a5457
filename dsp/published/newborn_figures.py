"""The figures of Ahtola et al. (2022): wavelet CKC at the scalp and in parcels, and SI."""

from dataclasses import dataclass, replace

import numpy as np

from dsp.arrays import BoolArray
from dsp.head import montage
from dsp.head.operator import PARCEL_ELECTRODES, Operator
from dsp.measures.phase_locking import Coherence
from dsp.measures.significance import fdr_significant
from dsp.networks.spreading_index import spreading_index
from dsp.published.zero_phase import PublishedRun
from dsp.recording import Recording
from dsp.results import CONTROL, ChannelResult, ParcelResult, RunResult, Verdict, laterality
from dsp.verdict.engine import ResponseEngine
from dsp.verdict.findings import Finding

SI_EPOCHS = 40
SI_CHANCE = 20.0  # 19 in 20 unstimulated infants stay under it; see docs/validation.md


@dataclass(frozen=True)
class MeasuredRun:
    result: RunResult
    published: PublishedRun | None  # None without a clean epoch


class NewbornFigures:
    def __init__(self, operator: Operator) -> None:
        self._operator = operator
        self._control: MeasuredRun | None = None
        self._runs: dict[str, RunResult] = {}

    def add(self, name: str, recording: Recording, finding: Finding, result: RunResult) -> None:
        assert finding.engine
        run = measure(name, recording, finding.engine, result, self._operator)
        if name == CONTROL:
            self._control = run
        self._runs[name] = run.result if name == CONTROL else self._with_si(name, run)

    def results(self) -> dict[str, RunResult]:
        return dict(self._runs)

    def _why_no_si(self, name: str, run: MeasuredRun) -> str | None:
        working = min(map(self._working_electrodes, filter(None, (run, self._control))))
        if working < PARCEL_ELECTRODES:
            return f"SI needs {PARCEL_ELECTRODES} working electrodes, and there are {working}"
        if run.result.verdict != Verdict.PASS:
            return "SI is given only for a hand that passed"
        if name not in montage.HANDS:
            return "SI needs to know the hand: name the run right or left"
        if self._control is None or self._control.result.verdict != Verdict.CLEAN:
            return "SI needs a clean control run"
        return None

    def _working_electrodes(self, run: MeasuredRun) -> int:
        channels = run.result.channels
        return sum(
            name in channels and not channels[name].bad for name in self._operator.electrodes
        )

    def _with_si(self, name: str, run: MeasuredRun) -> RunResult:
        if note := self._why_no_si(name, run):
            return replace(run.result, si_note=note)
        hand, control = run.published, self._control and self._control.published
        if not hand or not control or (epochs := min(len(hand), len(control))) < SI_EPOCHS:
            note = f"SI needs {SI_EPOCHS} clean epochs in both this run and the control"
            return replace(run.result, si_note=note)
        (dpte, one_source), baseline = hand.dpte_with_one_source(epochs), control.dpte(epochs)
        self._runs[CONTROL] = replace(self._runs[CONTROL], dpte=baseline)
        side = self._operator.sides * montage.OPPOSITE_SIDE[name]
        opposite = spreading_index(dpte, baseline, self._operator.reliable, side > 0)
        same_side = spreading_index(dpte, baseline, self._operator.reliable, side < 0)
        return replace(
            run.result,
            si=opposite.percent,
            si_chance=SI_CHANCE,
            si_one_source=spreading_index(
                one_source, baseline, self._operator.reliable, side > 0
            ).percent,
            si_laterality=laterality(opposite.percent, same_side.percent),
            si_sources=tuple(self._operator.parcels[index] for index in opposite.sources),
            si_epochs=epochs,
            dpte=dpte,
        )


def measure(
    name: str, recording: Recording, engine: ResponseEngine, result: RunResult, operator: Operator
) -> MeasuredRun:
    """Adds all that one run can say by itself."""
    bad, period_s = engine.screening.bad_for_run, engine.cadence.period_s
    if not period_s or not result.peak_channel:
        return MeasuredRun(result, None)
    published = PublishedRun(recording, engine, 2 / period_s, operator)
    if not len(published):
        return MeasuredRun(result, None)

    fft, (wavelet, parcels) = engine.coherence, published.coherence()
    ckc = np.where(bad, 0, fft.ckc)
    peak = engine.electrodes.index(result.peak_channel)
    channels = _channels(engine.electrodes, bad, fft, wavelet)
    significant = parcels.significant
    side = montage.sides(engine.electrodes) * montage.OPPOSITE_SIDE.get(name, 0)
    both_sides = ((side > 0) & ~bad).any() and ((side < 0) & ~bad).any()
    result = replace(
        result,
        ckc_wavelet=float(wavelet.ckc[~bad].max()),
        coverage=100 * sum(bool(c.significant) for c in channels.values()) / int((~bad).sum()),
        ckc_laterality=(
            laterality(float(ckc[side > 0].max()), float(ckc[side < 0].max()))
            if both_sides
            else None
        ),
        channels=channels,
        parcels={
            parcel: ParcelResult(
                ckc_wavelet=float(parcels.ckc[index]),
                p_wavelet=float(parcels.p[index]),
                significant=bool(significant[index]),
            )
            for index, parcel in enumerate(operator.parcels)
        },
        peak_epochs=published.csd_epochs(peak),
        ckc_by_epochs=tuple(float(curve[peak]) for curve in engine.curves),
    )
    return MeasuredRun(result, published)


def _channels(
    electrodes: tuple[str, ...], bad: BoolArray, fft: Coherence, wavelet: Coherence
) -> dict[str, ChannelResult]:
    significant = np.zeros(len(bad), dtype=bool)
    significant[~bad] = fdr_significant(wavelet.p[~bad])
    return {
        name: ChannelResult(bad=True)
        if bad[index]
        else ChannelResult(
            ckc=float(fft.ckc[index]),
            p=float(fft.p[index]),
            ckc_wavelet=float(wavelet.ckc[index]),
            p_wavelet=float(wavelet.p[index]),
            significant=bool(significant[index]),
        )
        for index, name in enumerate(electrodes)
    }
