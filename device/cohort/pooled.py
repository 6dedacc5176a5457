"""A cohort's results side by side: its table, response rates, head maps and networks."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from device.cohort.facts import Facts
from device.cohort.work import Analysed
from dsp import profiles
from dsp.head.operator import REGIONS, Operator
from dsp.networks.consistent import ConsistentNetwork, consistent_network
from dsp.results import CONTROL, Verdict

EVERYONE = "all"
Record = dict[str, Any]
_RUN_KEYS = (
    *("verdict", "seconds_to_verdict", "ckc", "ckc_wavelet", "p", "peak_channel", "coverage"),
    *("ckc_laterality", "si", "si_laterality", "epochs", "epochs_rejected", "reason", "attempts"),
)
_EXAM_KEYS = ("ckc_symmetry", "si_symmetry", "profile", "operator", "label")
_FEWEST_NETWORKS = 3


@dataclass(frozen=True, eq=False)
class Exam:
    id: str
    facts: Facts
    analysed: Analysed

    @property
    def runs(self) -> dict[str, Record]:
        return dict(self.analysed.result["runs"])

    def decided(self, run: str) -> Record:
        """Empty where the run is missing or inconclusive."""
        found = self.runs.get(run, {})
        return {} if found.get("verdict") == Verdict.INCONCLUSIVE else found


def _natural(text: str) -> list[str]:
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", text)]


class Cohort:
    """`operator` is None where the exams do not share one."""

    def __init__(self, exams: list[Exam], operator: Operator | None) -> None:
        self.exams, self.operator = exams, operator
        self.profile: str = exams[0].analysed.result["profile"]
        self._directed = profiles.named(self.profile).directed_networks
        names = dict.fromkeys(name for exam in exams for name in exam.runs)
        self.runs = sorted(names, key=lambda name: (name == CONTROL, name != "right"))
        self.sessions: dict[str, list[Exam]] = defaultdict(list)  # each subject's, in order
        for exam in sorted(exams, key=lambda e: (_natural(e.facts.session), _natural(e.id))):
            self.sessions[exam.facts.subject].append(exam)
        # A subject counts once, with the first session.
        self.subjects = [sessions[0] for sessions in self.sessions.values()]
        self.groups: dict[str, list[Exam]] = {
            group: [exam for exam in self.subjects if exam.facts.group == group]
            for group in sorted({exam.facts.group for exam in self.subjects} - {""})
        }

    def _pools(self) -> Iterator[tuple[str, str, list[Exam]]]:
        groups = self.groups if len(self.groups) > 1 else {}
        for group, exams in (groups | {EVERYONE: self.subjects}).items():
            for run in self.runs:
                yield group, run, [exam for exam in exams if run in exam.runs]

    @cached_property
    def networks(self) -> dict[tuple[str, str], tuple[ConsistentNetwork, int]]:
        """By group and run, with the number of members."""
        found, directed = {}, self._directed
        for group, run, exams in self._pools():
            members = [e.analysed.networks[run] for e in exams if run in e.analysed.networks]
            if self.operator and len(members) >= _FEWEST_NETWORKS:
                network = consistent_network(members, self.operator.reliable, directed=directed)
                found[group, run] = network, len(members)
        return found

    def strength(self, exam: Exam, run: str) -> float | None:
        """The exam's mean over the whole cohort's consistent edges."""
        pooled, own = self.networks.get((EVERYONE, run)), exam.analysed.networks.get(run)
        return pooled[0].strength(own) if pooled and own is not None else None

    def table(self) -> list[Record]:
        """One row for each exam and run."""
        return [
            {"id": exam.id, "subject": exam.facts.subject, "session": exam.facts.session}
            | {"group": exam.facts.group, "run": name}
            | {key: run[key] for key in _RUN_KEYS}
            | {"network_strength": self.strength(exam, name), **run["measures"]}
            | {key: exam.analysed.result[key] for key in _EXAM_KEYS}
            | {f"score_{score}": value for score, value in exam.facts.scores.items()}
            for exam in self.exams
            for name, run in exam.runs.items()
        ]

    def response_rates(self) -> list[Record]:
        """The percentage is of the runs that were not inconclusive."""
        rates = []
        for group, run, exams in self._pools():
            verdicts = [exam.decided(run)["verdict"] for exam in exams if exam.decided(run)]
            found = sum(verdict in (Verdict.PASS, Verdict.INTERFERENCE) for verdict in verdicts)
            rates.append(
                {"group": group, "run": run, "subjects": len(exams), "responses": found}
                | {"inconclusive": len(exams) - len(verdicts)}
                | {"percent": 100 * found / len(verdicts) if verdicts else None}
            )
        return rates

    def channel_means(self) -> list[Record]:
        means = []
        for group, run, exams in self._pools():
            channels = defaultdict(list)
            for exam in exams:
                for name, channel in exam.decided(run).get("channels", {}).items():
                    if channel["ckc"] is not None:
                        channels[name].append((channel["ckc"], 100 * channel["significant"]))
            for name, values in channels.items():
                ckc, percent = np.mean(values, axis=0).tolist()
                means.append(
                    {"group": group, "run": run, "channel": name, "subjects": len(values)}
                    | {"ckc": ckc, "percent_significant": percent}
                )
        return means

    def edges(self) -> list[Record]:
        parcels = self.operator.parcels if self.operator else ()
        return [
            {"group": group, "run": run, "from": parcels[source], "to": parcels[target]}
            | {"consistency": float(network.consistency[source, target])}
            for (group, run), (network, _) in self.networks.items()
            for source, target in np.argwhere(network.edges).tolist()
            if self._directed or source < target
        ]

    def network_summaries(self) -> list[Record]:
        summaries, directed = [], self._directed
        for group, run, exams in self._pools():
            if not self.operator or (group, run) not in self.networks:
                continue
            (network, members), regions = self.networks[group, run], np.array(self.operator.regions)
            own = [e.analysed.networks[run] for e in exams if run in e.analysed.networks]
            outbound = network.edges.sum(1)
            edges = int(outbound.sum()) if directed else int(outbound.sum()) // 2
            leaders = [
                index
                for index in np.argsort(-outbound, kind="stable")[:4]
                if outbound[index] > outbound.max() / 2
            ]
            summaries.append(
                {"group": group, "run": run, "subjects": members, "directed": directed}
                | {"edges": edges, "density": network.density()}
                | {f"density_{name}": network.density(regions == name) for name in REGIONS}
                | {"strength": network.strength(np.mean(own, axis=0))}
                | {"sources": [self.operator.parcels[index] for index in leaders]}
            )
        return summaries
