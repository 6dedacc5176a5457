"""Measures the verdict, and rewrites the tables of docs/validation.md. It takes two core-hours.

    python -m tools.validation REFERENCE_DIR [TABLE...]

docs/development.md describes the reference folder.
"""

import argparse
import os
import re
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import count, cycle, islice
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from scipy.stats import binomtest

from tools.validation import material, profile_trials, trials

PAGE = Path(__file__).parents[2] / "docs" / "validation.md"
SIZES_UV = (0.5, 1, 2, 4)
ARTEFACT_UV = (5, 15, 45)


def share(flags: np.ndarray) -> str:
    low, high = binomtest(int(flags.sum()), len(flags)).proportion_ci()
    return f"{flags.sum():.0f}: {flags.mean():.2%} ({low:.2%}–{high:.2%})"


def found(passed: np.ndarray, seconds: np.ndarray) -> str:
    median = np.median(seconds)
    return f"{passed.mean():.0%}" + (f", {median:.0f} s" if np.isfinite(median) else "")


class Experiments:
    """Each method yields the rows of one table."""

    def __init__(self, reference: Path, pool: ProcessPoolExecutor) -> None:
        self._pool, self._seeds = pool, count()
        self._infants = sorted((reference / "data" / "infants").glob("*.edf"))
        self._newborns = sorted((reference / "data" / "newborns").glob("*.edf"))

    def _run(self, trial: Callable, runs: int, *arguments: object) -> np.ndarray:
        """(figure, run). An argument that is a list is cycled through."""
        columns = [cycle(each if isinstance(each, list) else [each]) for each in arguments]
        rows = self._pool.map(trial, list(islice(self._seeds, runs)), *columns, chunksize=2)
        return np.array(list(rows), dtype=float).T

    def false_passes(self) -> Iterator[list]:
        groups = [(f"Infants, {n} electrodes", 352, self._infants, n) for n in trials.MONTAGES]
        for name, word in (("seizures", "_seizure"), ("no seizure", "nonseizure")):
            files = [path for path in self._newborns if word in path.name]
            groups.append((f"Newborns, {name}, 30 s", 450, files, list(trials.MONTAGES)))
        bursts = [path for path in self._newborns if "burst" in path.name]
        groups.append(("Newborn, burst suppression", 120, bursts, list(trials.MONTAGES)))
        everything = []
        for name, *arguments in groups:
            everything.append(figures := self._run(trials.no_response, *arguments))
            yield [name, arguments[0], share(figures[0]), share(figures[4])]
        figures = np.hstack(everything)
        yield ["**All**", figures.shape[1], share(figures[0]), share(figures[4])]

    def detection(self) -> Iterator[list]:
        for electrodes, pauses in (*((n, True) for n in trials.MONTAGES), (17, False)):
            runs = [
                self._run(trials.response, 22, self._infants, electrodes, uv, pauses)
                for uv in SIZES_UV
            ]
            name = str(electrodes) if pauses else f"{electrodes}, no pauses"
            yield [name, "ours", *(found(*figures[:2]) for figures in runs)]
            yield ["", "published", *(found(*figures[4:6]) for figures in runs)]

    def mimics(self) -> Iterator[list]:
        for kind in material.MIMICS:
            counts = [
                self._run(trials.mimic, runs, self._infants, electrodes, kind, size_uv).sum()
                for size_uv, runs in ((0, 33), (4, 22))
                for electrodes in trials.MONTAGES
            ]
            yield [
                kind,
                *(" / ".join(f"{n:.0f}" for n in part) for part in np.split(np.array(counts), 2)),
            ]

    def spread_by_chance(self) -> Iterator[list]:
        p, percent, _ = self._run(trials.spread, 1000, self._infants, list(trials.MONTAGES), 0, 0)
        given = np.isfinite(p)
        yield [1000, given.sum(), share(p[given] < 0.05), f"{np.nanmedian(percent):.1f}%"]

    def spread(self) -> Iterator[list]:
        for size_uv, part in ((4, 0), (50, 0), (4, 0.5), (16, 0.5), (8, 0.25)):
            runs = [
                self._run(trials.spread, 22, self._infants, n, size_uv, part)
                for n in trials.MONTAGES
            ]
            cells = [
                f"{np.mean(p < 0.05):.0%}, {np.nanmedian(percent):.1f}%" for p, percent, _ in runs
            ]
            delay = f"{np.nanmedian(runs[1][2]):.0f} ms" if part else "–"
            yield [f"{size_uv} µV", f"{part * size_uv:g} µV" if part else "None", *cells, delay]

    def stated_size(self) -> Iterator[list]:
        for name, width_deg in (("C3 alone", 1), ("Broad, SD 35°", 35)):
            passed, failed = self._run(trials.stated_size, 88, self._infants, width_deg)
            yield [
                name,
                np.isfinite(passed).sum(),
                f"{np.nansum(passed):.0f}",
                f"{np.nansum(failed):.0f}",
            ]

    def heart(self) -> Iterator[list]:
        for size_uv in (0, 4):
            figures = self._run(trials.heart, 84, self._infants, self._newborns, size_uv)
            yield [f"{size_uv} µV", *(f"{figures[i].sum():.0f} of 84" for i in (0, 4))]

    def artefacts(self) -> Iterator[list]:
        for kind in ("muscle", "mains", "breathing", "ECG"):
            runs = [
                self._run(trials.artefact, 11, self._infants, self._newborns, kind, uv)
                for uv in ARTEFACT_UV
            ]
            yield [
                kind,
                *(f"{f[0].sum():.0f} / {f[4].sum():.0f} / {np.nanmean(f[6]):.2f}" for f in runs),
            ]

    def quick(self) -> Iterator[list]:
        passed, seconds = self._run(trials.quick_exam, 22, self._infants)
        yield [
            f"{passed.sum():.0f} of 22",
            *(f"{s:.0f} s" for s in np.percentile(seconds, [50, 100])),
        ]

    def si_chance(self) -> Iterator[list]:
        for epochs in (40, 100, 200):
            values = self._run(trials.spreading, 22, self._infants, [19, 17], epochs, (0,))[1:]
            yield [epochs, *(f"{value:.0f}%" for value in np.percentile(values, [50, 95, 100]))]

    def si_one_source(self) -> Iterator[list]:
        sizes = (1, 2, 4, 8)
        medians = np.median(self._run(trials.spreading, 11, self._infants, 19, 200, sizes), axis=1)
        for size_uv, (ckc, si, _) in zip(sizes, medians.reshape(-1, 3), strict=True):
            yield [f"{size_uv} µV", f"{ckc:.2f}", f"{si:.0f}%"]

    def rhythms(self) -> Iterator[list]:
        yield [1000, share(self._run(trials.steady_rhythm, 1000)[0])]

    def profiles(self) -> Iterator[list]:
        files = [*self._infants, *(path for path in self._newborns if "burst" in path.name)]
        for case in profile_trials.CASES:
            passed, significant = self._run(profile_trials.no_response, 480, files, case)
            found = self._run(profile_trials.response, 22, self._infants, case)[0]
            yield [case, share(significant), share(passed), f"{found.sum():.0f} of 22"]


def main() -> None:
    names = [name for name in vars(Experiments) if not name.startswith("_")]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", type=Path)
    parser.add_argument("tables", nargs="*", help=f"default: all of {' '.join(names)}")
    args = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        for name in args.tables or names:
            rows = getattr(Experiments(args.reference, pool), name)()
            table = "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)
            print(name, table, sep="\n", flush=True)
            above = re.compile(rf"(<!-- {name} -->\n.*\n.*\n)(\|.*\n)*")  # its mark and header
            PAGE.write_text(above.sub(rf"\g<1>{table}", PAGE.read_text()))


if __name__ == "__main__":
    main()
