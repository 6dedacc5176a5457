"""Measures of a group: consistent networks, and agreement between sessions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from dsp.arrays import BoolArray, FloatArray
from dsp.measures.significance import PAPERS_ALPHA, fdr_significant

_STRONGEST = {True: 0.05, False: 0.2}  # directed (Ahtola et al. 2022), or not (2020)


def strongest_edges(weights: FloatArray, reliable: BoolArray, *, directed: bool) -> BoolArray:
    return reliable & (weights > np.quantile(weights[reliable], 1 - _STRONGEST[directed]))


@dataclass(frozen=True, eq=False)
class ConsistentNetwork:
    edges: BoolArray  # the row is the source; symmetric where there is no direction
    consistency: FloatArray  # the share of members in whom each edge is among the strongest
    reliable: BoolArray

    def density(self, nodes: BoolArray | None = None) -> float:
        """The percentage of reliable edges that it holds: of all, or of those at these nodes."""
        possible = self.reliable if nodes is None else self.reliable & (nodes | nodes[:, None])
        return float(100 * self.edges[possible].sum() / max(possible.sum(), 1))

    def strength(self, weights: FloatArray) -> float | None:
        return float(weights[self.edges].mean()) if self.edges.any() else None


def consistent_network(
    members: Sequence[FloatArray], reliable: BoolArray, *, directed: bool
) -> ConsistentNetwork:
    """The edges that are among the strongest in more members than chance allows."""
    counts = np.sum([strongest_edges(each, reliable, directed=directed) for each in members], 0)
    tested, edges = reliable if directed else np.triu(reliable), np.zeros_like(reliable)
    at_least = scipy.special.bdtrc(counts[tested] - 1, len(members), _STRONGEST[directed])
    edges[tested] = fdr_significant(at_least, PAPERS_ALPHA)
    return ConsistentNetwork(
        edges if directed else edges | edges.T, counts / len(members), reliable
    )


def intraclass_correlation(table: FloatArray) -> float | None:
    """Two-way mixed effects, consistency, single measures: ICC(3,1) of (subject, session)."""
    sessions = table.shape[1]
    between = sessions * table.mean(1).var(ddof=1)
    residuals = table - table.mean(0) - table.mean(1, keepdims=True) + table.mean()
    error = (residuals**2).sum() / ((len(table) - 1) * (sessions - 1))
    total = between + (sessions - 1) * error
    return float((between - error) / total) if total > 1e-20 else None
