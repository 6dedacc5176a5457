"""The `ckcbox` command. A command's module is imported only when it runs, for a quick start."""

import gc
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType

from device.cli.parser import build_parser
from device.errors import InputError
from hal.errors import HardwareError

BAD_INPUT, HARDWARE_FAULT, INTERRUPTED = 2, 3, 130


def main(argv: Sequence[str] | None = None) -> int:
    # The matrices are small: more threads only spin, beside a stimulator that needs a core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    args = build_parser().parse_args(argv)
    logging.basicConfig(format="%(message)s")
    try:
        _load(args.command, own_process=argv is None).run(args)
        sys.stdout.flush()
    except InputError as error:
        return _fail(str(error), BAD_INPUT)
    except HardwareError as error:
        return _fail(f"{error}.", HARDWARE_FAULT)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        remedy = "Check the path, its permissions and the free space."
        return _fail(f"{where}{error.strerror or error}. {remedy}", BAD_INPUT)
    except KeyboardInterrupt:
        return _fail("Interrupted.", INTERRUPTED)
    return 0


def _load(command: str, own_process: bool) -> ModuleType:
    """Modules never become garbage, and searching them for it takes a fifth of a short run."""
    if own_process:
        gc.disable()
    module = import_module(f"device.cli.{command}")
    if own_process:
        gc.freeze()
        gc.enable()
    return module


def _fail(message: str, code: int) -> int:
    printable = "".join(c if c.isprintable() else " " for c in message)
    print(f"ckcbox: {printable}", file=sys.stderr)
    return code
