"""How the slow figures are worked out. Nothing here changes a number."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dsp.arrays import NewTable

Work = Callable[[], None]


@dataclass(frozen=True, kw_only=True)
class Workspace:
    # Is handed the work that no verdict waits for, and must see it done, in order, before the
    # result is asked for.
    later: Callable[[Work], None] = lambda work: work()
    new_table: NewTable = np.empty  # for what grows with a run's length
    for_report: bool = True  # whether the figures that JSON does not hold are wanted
