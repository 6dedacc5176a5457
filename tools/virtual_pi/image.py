"""What the emulated Pi boots: a kernel, a device tree, and an initramfs that holds the root.

The emulated card gives 0.6 MB/s, so the root is a squashfs in RAM, under a writable overlay.
"""

import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from tools.virtual_pi.host import CHECKOUT, run, write

_GUEST = Path(__file__).parent / "guest"
_BOOT_MODULES = ("loop", "squashfs", "overlay", "zram")
_DRIVERS = ("hid", "input", "mfd", "phy", "scsi", "usb", "watchdog")
# The kernel unpacks the initramfs into at most half of the memory that is left beside it.
_LEFT_OUT = (
    *("boot/vmlinuz*", "usr/lib/linux-image*", "usr/lib/modules/*/kernel/sound"),
    *("usr/share/doc", "usr/share/locale", "usr/share/man", "usr/lib/*/gconv"),
    *("... brainflow/lib", "... *.otf"),  # what the last release installs and cannot use here
    "usr/lib/python3.11/test",
    *("... lto1", "... *-lto-dump*", "... lib*san.*"),  # the compiler's
)
_USB = "/soc/usb@7e980000"
_UART = "/soc/serial@7e201000"


@dataclass(frozen=True)
class Image:
    kernel: Path
    device_tree: Path
    initramfs: Path


def pack(root: Path, folder: Path) -> Image:
    (kernel,) = root.glob("boot/vmlinuz-*")
    image = Image(kernel, folder / "pi.dtb", folder / "initramfs.cpio")
    _add_guest(root)
    _write_device_tree(root, image.device_tree)
    _write_initramfs(root, kernel.name.removeprefix("vmlinuz-"), image.initramfs)
    return image


def _add_guest(root: Path) -> None:
    """Adds the checkout as it is now, and the files that Raspberry Pi OS has and Debian lacks."""
    shutil.rmtree(root / "ckcbox", ignore_errors=True)
    listed = run(
        "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=CHECKOUT
    )
    for name in filter(None, listed.split("\0")):
        if (CHECKOUT / name).is_file():
            (root / "ckcbox" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(CHECKOUT / name, root / "ckcbox" / name)
    run(sys.executable, "-m", "compileall", "-q", "-s", root, "-p", "/", root / "ckcbox")
    write(root / "boot/firmware/config.txt", "[all]\n")
    for name, folder in (
        ("99-pi.rules", "etc/udev/rules.d"),
        ("pi.conf", "etc/sysusers.d"),
        ("console.service", "etc/systemd/system"),
    ):
        (root / folder).mkdir(exist_ok=True)
        shutil.copy(_GUEST / name, root / folder)
    log_in_ram = root / "usr/lib/systemd/journald.conf.d/40-rpi-volatile-storage.conf"
    write(log_in_ram, "[Journal]\nStorage=volatile\n")
    write(root / "etc/sudoers.d/pi", "pi ALL=(ALL) NOPASSWD: ALL\n")
    (root / "mnt").mkdir(exist_ok=True)
    (root / "home/pi").mkdir(mode=0o700, exist_ok=True)


def _write_device_tree(root: Path, path: Path) -> None:
    (source,) = root.glob("usr/lib/linux-image-*/broadcom/bcm2837-rpi-3-b.dtb")
    shutil.copy(source, path)
    run("fdtput", "-p", "-t", "x", path, "/system", "linux,revision", "a02082")  # for rpi-lgpio
    run("fdtput", "-t", "s", path, _USB, "dr_mode", "host")
    run("fdtput", "-r", path, f"{_UART}/bluetooth")


def _write_initramfs(root: Path, release: str, path: Path) -> None:
    folder = path.with_suffix("")
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "modules").mkdir(parents=True)
    shutil.copy(root / "usr/bin/busybox", folder)
    shutil.copy(_GUEST / "init", folder)
    probe = ["modprobe", "--dirname", root, "--set-version", release, "--show-depends", "--all"]
    lines = [line.split() for line in run(*probe, *_BOOT_MODULES).splitlines()]
    for number, module in enumerate(dict.fromkeys(w[1] for w in lines if w[0] == "insmod")):
        shutil.copy(module, folder / "modules" / f"{number:02}-{Path(module).name}")

    drivers = root / "usr/lib/modules" / release / "kernel/drivers"
    unused = [each for each in drivers.iterdir() if each.name not in _DRIVERS]
    left_out = [*_LEFT_OUT, *(each.relative_to(root) for each in unused)]
    options = ["-comp", "lz4", "-all-root", "-quiet", "-wildcards", "-e", *left_out]
    run("mksquashfs", root, folder / "root.squashfs", *options)
    names = "".join(f"{each.relative_to(folder)}\n" for each in sorted(folder.rglob("*")))
    run("cpio", "--create", "--format=newc", "-O", path, cwd=folder, stdin=names)
    shutil.rmtree(folder)
