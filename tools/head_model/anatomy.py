"""A mirror-symmetric head of any age, from the adult fsaverage template in nilearn and MNE-Python.

Positions are in millimetres: x to the right, y to the nose, z up.
"""

from dataclasses import dataclass
from pathlib import Path

import mne
import numpy as np
from nilearn import datasets, surface
from scipy import sparse, spatial, special

from dsp.arrays import FloatArray, IntArray
from dsp.head import montage
from tools.head_model.ages import Age

FSAVERAGE = Path(mne.__file__).parent / "data" / "fsaverage"
MIRROR = np.array([-1.0, 1.0, 1.0])
SOURCES_PER_SIDE = 2562  # the first vertices of fsaverage5 are an even subdivision
FLUID_MM = 3  # the least distance from a source to the skull: nearer, the BEM is inaccurate
SKULL_SHARE = 0.45  # of the way from the inner skull to the scalp


@dataclass(frozen=True)
class Head:
    sources: FloatArray  # (source, 3), left hemisphere only
    normals: FloatArray
    adult: FloatArray  # where each source lay on the template's unsmoothed cortex
    sphere: FloatArray  # and on its spherical map, as unit vectors
    shells: tuple[FloatArray, ...]  # scalp, outer skull, inner skull
    triangles: IntArray  # shared by the shells
    electrodes: dict[str, FloatArray]


def unit(vectors: FloatArray) -> FloatArray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def _smooth(points: FloatArray, faces: IntArray, steps: int) -> FloatArray:
    edges = np.concatenate([faces[:, [0, 1]], faces[:, [1, 2]], faces[:, [2, 0]]])
    neighbours = sparse.csr_array((np.ones(len(edges)), edges.T))
    for _ in range(steps):
        points = (points + neighbours @ points / neighbours.sum(1)[:, None]) / 2
    return points


def _normals(points: FloatArray, faces: IntArray) -> FloatArray:
    corners = points[faces]
    areas = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normals = np.zeros_like(points)
    np.add.at(normals, faces, areas[:, None])
    return unit(normals)


def _scale(points: FloatArray, width_mm: float, length_mm: float) -> FloatArray:
    """Factors for x, y and z that give a symmetric surface this size; height takes their mean."""
    factors = width_mm / 2 / np.abs(points[:, 0]).max(), length_mm / np.ptp(points[:, 1])
    return np.array([*factors, np.mean(factors)])


def _radii(points: FloatArray, directions: FloatArray) -> FloatArray:
    """A smooth, symmetric surface through `points`, as its radius in each direction."""
    both = np.concatenate([points, points * MIRROR])
    weights = special.softmax(150 * directions @ unit(both).T, axis=1)
    return weights @ np.linalg.norm(both, axis=1)


def _electrode_directions(centre: FloatArray, scale: FloatArray) -> dict[str, FloatArray]:
    template = mne.channels.make_standard_montage("fsaverage_1005").get_positions()["ch_pos"]
    adult = {montage.electrode_name(name): 1000 * point for name, point in template.items()}
    names = montage.known_electrodes()
    ideal = montage.positions(names)
    partners = spatial.KDTree(ideal).query(ideal * MIRROR)[1]
    return {
        name: unit(((adult[name] + adult[names[partner]] * MIRROR) / 2 - centre) * scale)
        for name, partner in zip(names, partners, strict=True)
    }


def build_head(age: Age) -> Head:
    files = datasets.fetch_surf_fsaverage("fsaverage5")  # inside the package: no download
    adult, faces = surface.load_surf_mesh(files["pial_left"])
    adult = adult.astype(float)
    cortex = _smooth(adult, faces, age.smoothing_steps)
    centre = (cortex.max(0) + cortex.min(0)) / 2 * [0, 1, 1]
    cortex = (cortex - centre) * _scale(cortex, *age.cortex_mm)
    # The medial wall has no cortex, and so no thickness.
    used = np.flatnonzero(surface.load_surf_data(files["thick_left"])[:SOURCES_PER_SIDE] > 0.5)

    scalp = mne.read_bem_surfaces(FSAVERAGE / "fsaverage-head.fif")[0]["rr"] * 1000 - centre
    mesh = mne.surface._get_ico_surface(4)
    directions = unit(mesh["rr"])
    scalp_scale = _scale(scalp[scalp[:, 2] > 0], *age.scalp_mm)  # measured above the ears and nose

    inner_radii = _radii(_envelope(cortex, directions), directions)
    inner_radii += FLUID_MM - _clearance(cortex[used], inner_radii, directions)
    # The limits cut off the face and neck, which would need a finer mesh.
    scalp_radii = np.clip(
        _radii(scalp * scalp_scale, directions), *(inner_radii + mm for mm in age.outer_mm)
    )
    skull_radii = inner_radii + SKULL_SHARE * (scalp_radii - inner_radii)
    shells = tuple(directions * r[:, None] for r in (scalp_radii, skull_radii, inner_radii))
    return Head(
        sources=cortex[used],
        normals=_normals(cortex, faces)[used],
        adult=adult[used],
        sphere=unit(surface.load_surf_mesh(files["sphere_left"])[0][used].astype(float)),
        shells=shells,
        triangles=mesh["tris"],
        electrodes={
            name: direction * _radii(shells[0], direction[None])
            for name, direction in _electrode_directions(centre, scalp_scale).items()
        },
    )


def _envelope(cortex: FloatArray, directions: FloatArray) -> FloatArray:
    """Points on the convex hull of both hemispheres."""
    planes = spatial.ConvexHull(np.concatenate([cortex, cortex * MIRROR])).equations
    return directions / (directions @ planes[:, :3].T / -planes[:, 3]).max(1, keepdims=True)


def _clearance(points: FloatArray, radii: FloatArray, directions: FloatArray) -> float:
    nearest = spatial.KDTree(directions).query(unit(points))[1]
    return float((radii[nearest] - np.linalg.norm(points, axis=1)).min())
