"""Everything that one run can say by itself."""

from dataclasses import dataclass, replace

import numpy as np

from dsp.arrays import BoolArray
from dsp.criteria import Criteria
from dsp.head import montage
from dsp.head.operator import Operator
from dsp.measures.phase_locking import Coherence
from dsp.measures.significance import fdr_significant
from dsp.published.zero_phase import PublishedRun
from dsp.recording import Recording
from dsp.results import CONTROL, ChannelResult, ParcelResult, RunResult, laterality
from dsp.verdict.engine import ResponseEngine
from dsp.verdict.interference import Interference
from dsp.verdict.reasons import decide_control, decide_hand


@dataclass(frozen=True)
class MeasuredRun:
    result: RunResult
    published: PublishedRun | None  # None without a clean epoch


def first_result(
    name: str, engine: ResponseEngine, fault: str | None, criteria: Criteria
) -> tuple[RunResult, Interference | None]:
    """What the engine knows at a run's last sample: the verdict, and FFT CKC at its peak."""
    if name == CONTROL:
        decided, interference = decide_control(engine, fault)
    else:
        decided, interference = decide_hand(name, engine, fault, criteria), None
    bad, period_s = engine.screening.bad_for_run, engine.cadence.period_s
    result = replace(
        decided,
        epochs=len(engine.clean),
        epochs_rejected=engine.rejected,
        rate_hz=1 / period_s if period_s else None,
        channels={
            e: ChannelResult(bad=bool(b)) for e, b in zip(engine.electrodes, bad, strict=True)
        },
    )
    if engine.clean and not bad.all():
        fft = engine.coherence
        peak = int(np.where(bad, -1, fft.ckc).argmax())
        ckc, p = float(fft.ckc[peak]), float(fft.p[peak])
        result = replace(result, ckc=ckc, p=p, peak_channel=engine.electrodes[peak])
    return result, interference


def measure(
    name: str, recording: Recording, engine: ResponseEngine, result: RunResult, operator: Operator
) -> MeasuredRun:
    """Adds the published measures to the first result."""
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
