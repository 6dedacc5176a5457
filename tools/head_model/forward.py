"""The potential that each cortical source gives at each electrode, by three BEM shells."""

import mne
import numpy as np
from mne.io.constants import FIFF

from dsp.arrays import FloatArray
from tools.head_model.anatomy import MIRROR, Head

SHELL_IDS = (
    FIFF.FIFFV_BEM_SURF_ID_HEAD,
    FIFF.FIFFV_BEM_SURF_ID_SKULL,
    FIFF.FIFFV_BEM_SURF_ID_BRAIN,
)


def lead_field(head: Head, conductivities: tuple[float, float, float]) -> FloatArray:
    """(electrode, source) for fixed normal dipoles: the left sources, then their mirror images."""
    shells = [{"rr": shell.copy(), "tris": head.triangles} for shell in head.shells]
    bem = mne.make_bem_solution(mne.bem._surfaces_to_bem(shells, SHELL_IDS, conductivities))
    sources = np.concatenate([head.sources, head.sources * MIRROR]) / 1000
    normals = np.concatenate([head.normals, head.normals * MIRROR])
    info = mne.create_info(list(head.electrodes), 250, "eeg")
    places = {name: point / 1000 for name, point in head.electrodes.items()}
    info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
    space = mne.setup_volume_source_space(pos={"rr": sources, "nn": normals})
    free = mne.make_forward_solution(info, None, space, bem, meg=False)["sol"]["data"]
    return np.einsum("esk,sk->es", free.reshape(len(places), -1, 3).astype(float), normals)
