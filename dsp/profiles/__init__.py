"""One paper's method in each file, as an object named `PROFILE`. docs/profiles.md describes them.

The file's name is the profile's. Files that begin with an underscore hold what profiles share.
"""

from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING, cast

from dsp.head import HEADS

if TYPE_CHECKING:
    from dsp.profiles._profile import Profile

DEFAULT = "newborn"


def names() -> list[str]:
    """Without loading any: `ckcbox --help` must not wait for NumPy."""
    return [module.name for module in iter_modules(__path__) if not module.name.startswith("_")]


def named(name: str) -> "Profile":
    if name not in names():
        raise ValueError(f"{name!r} is not a profile: give one of {', '.join(names())}")
    return cast("Profile", import_module(f"{__name__}.{name}").PROFILE)


def head_for(profile: str, chosen: str | None) -> str:
    if chosen and chosen not in HEADS:
        raise ValueError(f"{chosen!r} is not a head: give one of {', '.join(HEADS)}")
    return chosen or named(profile).head
