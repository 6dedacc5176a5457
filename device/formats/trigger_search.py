"""Finds the stimulus among a file's signals and annotations."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from device.formats import marks
from device.formats.labels import is_physiological, lead_of, simplified
from device.formats.source import Signal, Source
from dsp.arrays import FloatArray
from dsp.prepare.triggers import EdgeFinder, find_onsets, has_two_levels, steady_rate_hz

_LIKELY = re.compile(r"trig|stim|inflat|valve|pump|ttl|status|marker|d11|\bon\b", re.I)
_NEAR = 0.1
_CODE_BITS = 16  # above these, BioSemi's status word tells of the amplifier


@dataclass(frozen=True, eq=False)
class Trigger:
    name: str
    onsets_s: FloatArray
    signal: Signal | None = None
    note: str | None = None

    @property
    def rate_hz(self) -> float | None:
        return steady_rate_hz(self.onsets_s)


def _of_signal(signal: Signal, named: bool) -> Iterator[Trigger]:
    values = signal.load()
    if signal.holds_codes:
        codes = values.astype(np.int64) & (2**_CODE_BITS - 1)
        for bit in range(_CODE_BITS):
            if np.ptp(line := (codes >> bit & 1).astype(float)):
                yield Trigger(f"{signal.label} bit {bit}", find_onsets(line, signal.fs), signal)
    elif named or has_two_levels(values):
        yield Trigger(signal.label, find_onsets(values, signal.fs), signal)
    elif len(levels := np.unique(values)) < 12:  # event numbers, among them the stimulus's
        for level in levels[levels != 0]:
            onsets_s = EdgeFinder(signal.fs).feed((values == level).astype(float))
            yield Trigger(f"{signal.label} = {level:g}", onsets_s, signal)


def _of_annotations(source: Source) -> Iterator[Trigger]:
    """By their text, and by their text without its numbers, which may only be a count."""
    times_s = defaultdict(list)
    for annotation in source.annotations:
        if not marks.is_artefact(annotation.text):
            for text in {annotation.text, re.sub(r"\d+", "#", annotation.text)}:
                times_s[text].append(annotation.onset_s)
    for text in sorted(times_s, key=lambda text: ("#" in text, text)):
        yield Trigger(text, np.array(times_s[text]))


def _named(source: Source, name: str) -> list[Trigger]:
    wanted = simplified(name)
    signals = [
        s
        for s in source.signals
        if re.fullmatch(rf"{re.escape(simplified(s.label))}( bit \d+)?", wanted)
    ]
    found = [trigger for signal in signals for trigger in _of_signal(signal, named=True)]
    found = [t for t in found if " bit " not in wanted or simplified(t.name) == wanted]
    found += [t for t in _of_annotations(source) if simplified(t.name) == wanted]
    if not found and not signals:
        raise source.problem(
            f"no signal or annotation is called {name!r}. "
            f"Give --trigger one of: {source.listing()}."
        )
    return [t for t in found if t.rate_hz] or found[:1] or [Trigger(name, np.empty(0))]


def _unnamed(source: Source) -> list[Trigger]:
    others = [s for s in source.signals if not s.is_dummy and not is_physiological(s.label)]
    for is_electrode in (False, True):  # a spare EEG input can carry it, under that input's label
        signals = [signal for signal in others if bool(lead_of(signal.label)) == is_electrode]
        found = [trigger for signal in signals for trigger in _of_signal(signal, named=False)]
        found += [t for t in _of_annotations(source) if not is_physiological(t.name)]
        if steady := [trigger for trigger in found if trigger.rate_hz]:
            return steady
    return []


def find_trigger(source: Source, name: str | None, usual_hz: float | None) -> Trigger | None:
    """`usual_hz` settles which of several rhythms is the stimulus."""
    found = _named(source, name) if name else _unnamed(source)

    def near(trigger: Trigger, rate_hz: float | None) -> bool:
        return bool(rate_hz and abs((trigger.rate_hz or 0) / rate_hz - 1) < _NEAR)

    found = [trigger for trigger in found if near(trigger, usual_hz)] or found
    found = [trigger for trigger in found if _LIKELY.search(trigger.name)] or found
    if not found:
        return None
    best = max(found, key=lambda trigger: len(trigger.onsets_s) // 8)
    if any(not near(trigger, best.rate_hz) for trigger in found if trigger is not best):
        options = ", ".join(f"{t.name!r} ({t.rate_hz or 0:.2f} Hz)" for t in found[:6])
        raise source.problem(
            f"several rhythms could be the stimulus: {options}. Choose with --trigger."
        )
    if usual_hz and near(best, 2 * usual_hz):
        note = "the trigger marks both edges, so every second is used; --rate says otherwise"
        return replace(best, onsets_s=best.onsets_s[::2], note=note)
    return best
