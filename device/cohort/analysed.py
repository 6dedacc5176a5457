"""What pooling needs of a result. Its networks stay in the cache, and are read one at a time."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dsp.arrays import FloatArray

Record = dict[str, Any]
RUN_KEYS = (
    *("verdict", "seconds_to_verdict", "ckc", "ckc_wavelet", "p", "peak_channel", "coverage"),
    *("ckc_laterality", "si", "si_laterality", "epochs", "epochs_rejected", "reason", "attempts"),
    *("spread_percent", "spread_p", "spread_low", "spread_high", "spread_delay_ms"),
    "si_one_source",
)
_EXAM_KEYS = ("ckc_symmetry", "si_symmetry", "profile", "operator", "label", "head")


@dataclass(frozen=True)
class Analysed:
    figures: Record  # of the whole exam
    runs: dict[str, Record]  # RUN_KEYS, `measures`, and `channels` as (ckc, significant)
    warnings: list[str]
    networks: dict[str, Path]  # for each run that has one
    recordings: frozenset[str]  # their digests
    reused: bool


def load_analysed(path: Path, recordings: frozenset[str], *, reused: bool) -> Analysed:
    with np.load(path, allow_pickle=False) as file:
        result = json.loads(file["result"].item())
        names, _ = file["runs"].tolist(), file["networks"]  # damage must show now, not in pooling
    return Analysed(
        figures={key: result.get(key) for key in _EXAM_KEYS},
        runs={name: _needed(run) for name, run in result["runs"].items()},
        warnings=result["warnings"],
        networks=dict.fromkeys(names, path),
        recordings=recordings,
        reused=reused,
    )


def _needed(run: Record) -> Record:
    channels = {
        name: (channel["ckc"], channel["significant"])
        for name, channel in run["channels"].items()
        if channel["ckc"] is not None
    }
    figures = {key: run.get(key) for key in RUN_KEYS}
    return figures | {"measures": run["measures"], "channels": channels}


def load_network(path: Path, run: str) -> FloatArray:
    with np.load(path, allow_pickle=False) as file:
        return np.asarray(file["networks"][file["runs"].tolist().index(run)])


@dataclass(frozen=True)
class StoredNetworks(Sequence[FloatArray]):
    """One run's network in each of these files."""

    files: list[Path]
    run: str

    def __len__(self) -> int:
        return len(self.files)

    def __getitem__(self, index: Any) -> Any:
        return load_network(self.files[index], self.run)
