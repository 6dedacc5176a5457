"""The figures that the manual and adult papers report."""

import numpy as np

from dsp.arrays import FloatArray
from dsp.head import derivations, montage
from dsp.head.derivations import Derivation
from dsp.measures.chance_coherence import analytic_p
from dsp.measures.movement_coherence import Coupling
from dsp.measures.phase_locking import itc
from dsp.measures.significance import ALPHA, PAPERS_ALPHA
from dsp.prepare.whole_run import Screened
from dsp.prepare.windows import Windows
from dsp.recording import Recording
from dsp.results import ChannelResult, Measures, RunResult, Verdict, laterality


def threshold_at(coupling: Coupling, kind: str, manual: bool, alpha: float) -> float:
    if manual and not coupling.is_steady:
        return float(np.quantile(coupling.surrogate_peaks(), 1 - alpha))
    shared_by = len(coupling.derivations) if alpha == ALPHA else 1  # the paper tests each alone
    return coupling.analytic_threshold(kind, alpha / shared_by)


def described(
    name: str, recording: Recording, screened: Screened, coupling: Coupling, manual: bool
) -> RunResult:
    """The measures, with the verdict still open."""
    kind, main = next(iter(coupling.derivations.items()))
    spectrum = coupling.coherence(kind)
    values, threshold = spectrum.max(0), threshold_at(coupling, kind, manual, PAPERS_ALPHA)
    p = analytic_p(values, coupling.independent())
    peak = int(np.where(main.tested, values, -1).argmax())
    harmonic = int(spectrum[:, peak].argmax())
    bad = {name for name, flag in zip(recording.electrodes, screened.bad, strict=True) if flag}
    channels = {
        channel: ChannelResult(ckc=value, p=chance, significant=value > threshold)
        for channel, value, chance in zip(main.names, values.tolist(), p.tolist(), strict=True)
        if channel not in bad
    }
    response = main.matrix[peak] @ coupling.eeg[harmonic]
    movement = coupling.movement[harmonic, 0]
    cross, *powers = np.cumsum(
        [response * movement.conj(), abs(response) ** 2, abs(movement) ** 2], axis=1
    )
    left, right = (_central_peak(channels, side) for side in (-1, 1))
    measures: Measures = {
        "frequency_hz": coupling.frequencies[harmonic],
        "plv": float(itc(response * movement.conj())),
    }
    if manual:
        measures["threshold"] = threshold
        measures["laterality_index"] = (left - right) / (left + right) if left and right else None
        measures["slow_fast_ratio"] = _slow_fast_ratio(main, screened)
    else:
        measures |= _adult_measures(name, coupling)
    opposite, same_side = (left, right) if name == "right" else (right, left)
    sided = name in montage.HANDS and left and right
    return RunResult(
        verdict=Verdict.INCONCLUSIVE,
        reason="",
        ckc=float(values[peak]),
        p=float(p[peak]),
        peak_channel=main.names[peak],
        coverage=100 * sum(bool(each.significant) for each in channels.values()) / len(channels),
        ckc_laterality=laterality(opposite, same_side) if sided else None,
        channels=channels | dict.fromkeys(sorted(bad), ChannelResult(bad=True)),
        ckc_by_epochs=tuple((abs(cross) ** 2 / (abs(powers[0] * powers[1]) + 1e-300)).tolist()),
        measures=measures,
    )


def _central_peak(channels: dict[str, ChannelResult], side: int) -> float:
    values = np.array([channel.ckc or 0 for channel in channels.values()])
    return float(values[derivations.central(tuple(channels), side)].max(initial=0))


def _slow_fast_ratio(csd: Derivation, screened: Screened) -> float | None:
    occipital = np.isin(csd.names, ("O1", "O2")) & ~screened.bad
    length = round(4 * screened.fs)
    pieces = Windows(np.arange(0, len(screened.clean) - length, length // 2), length, screened.fs)
    pieces = pieces[pieces.means(screened.clean) == 1]
    if not occipital.any() or not len(pieces):
        return None
    cut = (csd.matrix[occipital] @ screened.eeg)[:, pieces.starts[:, None] + np.arange(length)]
    power: FloatArray = (np.abs(np.fft.rfft(cut * np.hanning(length))) ** 2).sum((0, 1))
    return float(power[2:17].sum() / power[20:41].sum())  # 0.5–4 Hz over 5–10 Hz


def _adult_measures(name: str, coupling: Coupling) -> Measures:
    measures: Measures = {}
    for kind in coupling.derivations:
        measures[f"ckc_{kind}"] = coupling.peak(kind)
        measures[f"threshold_{kind}"] = coupling.analytic_threshold(kind, PAPERS_ALPHA)
    pairs = coupling.derivations["bipolar"]
    values = np.where(pairs.tested, coupling.coherence("bipolar")[0], -1)
    measures["best_pair"] = pairs.names[int(values.argmax())]
    wanted = [set(pair.split("-")) for pair in derivations.RECOMMENDED_PAIRS.get(name, ())]
    recommended = [set(pair.split("-")) in wanted for pair in pairs.names] & pairs.tested
    measures["ckc_recommended_pair"] = (
        float(values[recommended].max()) if recommended.any() else None
    )
    return measures
