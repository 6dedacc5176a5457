"""What differs between the heads. docs/head-model.md gives the sources."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Age:
    cortex_mm: tuple[int, int]  # width and length
    scalp_mm: tuple[int, int]
    outer_mm: tuple[int, int]  # the least and most from the inner skull to the scalp
    smoothing_steps: int  # 120 leave the main fissures and little else, like a term cortex
    conductivities: tuple[float, float, float]  # S/m of the scalp, the skull and what is within


AGES = {
    "newborn": Age((81, 106), (105, 130), (5, 9), 120, (0.43, 0.2, 1.79)),
    "infant": Age((104, 132), (124, 154), (6, 10), 30, (0.42, 0.063, 0.92)),
    "adult": Age((134, 170), (160, 202), (11, 16), 2, (0.41, 0.02, 0.47)),
}
