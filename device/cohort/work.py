"""Analyses a cohort's exams on every core, and keeps each result for the next time."""

import hashlib
import io
import json
import multiprocessing
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from device import __version__
from device.cohort.members import Member
from device.errors import InputError
from device.files import to_json, write_whole
from device.request import Request
from device.store.folder import RECORDING
from device.store.result_json import result_to_dict
from dsp.arrays import FloatArray
from dsp.threads import cores


@dataclass(frozen=True)
class Analysed:
    result: dict[str, Any]  # as in result.json
    networks: dict[str, FloatArray]  # between parcels, for each run that has one
    reused: bool


def _cache_file(member: Member, request: Request, cache: Path) -> Path:
    paths = [*member.paths, *filter(Path.is_file, [Path(request.operator or "")])]
    paths += filter(Path.is_file, [Path(str(request.reading.get("channels", ""))[:250])])
    stamps = [(path.resolve(), path.stat().st_size, path.stat().st_mtime_ns) for path in paths]
    key = repr(
        (__version__, stamps, [run for run, _ in member.files], request.reading, request.operator)
    )
    return cache / f"{hashlib.sha256(key.encode()).hexdigest()[:24]}.npz"


def _load(path: Path, reused: bool) -> Analysed:
    with np.load(path, allow_pickle=False) as file:
        networks = dict(zip(file["runs"].tolist(), file["networks"], strict=True))
        return Analysed(json.loads(str(file["result"])), networks, reused)


def _analyze(member: Member, request: Request, cache: Path) -> Analysed:
    path = _cache_file(member, request, cache)
    with suppress(OSError, ValueError, KeyError, EOFError, BadZipFile):
        return _load(path, True)
    request = replace(request, exam=member.exam, files=member.files)
    if request.folder and request.folder.state == RECORDING:
        raise InputError("It is still being recorded. Export it when it has ended.")
    result, networks, content = request.analyze(), {}, io.BytesIO()
    for name, run in result.runs.items():
        if (weights := run.wpli.weights if run.wpli and run.parcels else run.dpte) is not None:
            networks[name] = weights
    text = to_json(result_to_dict(result))
    np.savez_compressed(content, result=text, runs=list(networks), networks=[*networks.values()])
    write_whole(path, content.getvalue())
    return _load(path, False)


def _attempt(member: Member, request: Request, cache: Path) -> Analysed | str:
    try:
        return _analyze(member, request, cache)
    except InputError as error:
        return str(error)
    except OSError as error:
        return f"{error.filename}: {error.strerror}. Check the path."
    except Exception as error:  # one exam must not cost the others
        return f"The analysis failed ({error!r:.200})."


def analyze_members(
    members: Sequence[Member], request: Request, cache: Path, jobs: int
) -> Iterator[Analysed | str]:
    """For each member in turn, its result or what is wrong with it. `jobs` may be 0 for all."""
    cache.mkdir(parents=True, exist_ok=True)
    workers, count = min(jobs or cores(), len(members)), len(members)
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        yield from pool.map(_attempt, members, [request] * count, [cache] * count)
