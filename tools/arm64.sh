#!/bin/sh
# Installs ckcbox in an arm64 Debian root under qemu-user. Runs the demo there, and an exam on the
# Cyton emulator, which must fall back from BrainFlow to the pyserial driver and pass.
#
#   sudo tools/arm64.sh ROOT_DIR [bookworm|trixie]
#
# It needs Debian's debootstrap and qemu-user-static, with qemu-aarch64 registered in binfmt_misc.
set -eu

die() {
    echo "arm64.sh: $1" >&2
    exit 2
}

[ $# -ge 1 ] || die "usage: arm64.sh ROOT_DIR [SUITE]"
[ -e /proc/sys/fs/binfmt_misc/qemu-aarch64 ] ||
    die "arm64 programs cannot run here. Install qemu-user-static, and restart systemd-binfmt."
mkdir -p "$1"
root=$(cd "$1" && pwd)
if [ ! -e "$root/.ckcbox-root" ]; then
    [ -z "$(ls -A "$root")" ] || die "$root is not empty. Give a new folder."
    debootstrap --arch=arm64 --variant=minbase --include=python3-venv,gcc,libc6-dev \
        "${2:-bookworm}" "$root"
    touch "$root/.ckcbox-root"
fi

rm -rf "$root/ckcbox"
mkdir "$root/ckcbox"
git -C "$(dirname "$0")/.." archive HEAD | tar -x -C "$root/ckcbox"
cp /etc/ssl/certs/ca-certificates.crt "$root/ckcbox/certificates.crt"
cat >"$root/ckcbox/inside.sh" <<'INSIDE'
set -eu
python3 -m venv /venv
PIP_CERT=/ckcbox/certificates.crt /venv/bin/pip install --quiet /ckcbox
cd "$(mktemp -d)"
cp -R /ckcbox/tools .
/venv/bin/python -c 'import platform; from dsp import pte
print(platform.machine(), platform.python_version(), "C kernel:", bool(pte.kernel()))'
/venv/bin/ckcbox demo | tee demo.log
/venv/bin/python -m tools.emulated_box exam 2>&1 | tee exam.log
grep -q 'Exam: PASS' demo.log
grep -q 'Exam: PASS' exam.log
grep -q "own Cyton driver" exam.log
INSIDE

# The mounts are private, and end with the command.
# shellcheck disable=SC2016
unshare --mount sh -ec '
    mount --rbind /dev "$1/dev"
    mount -t proc proc "$1/proc"
    env -i PATH=/usr/sbin:/usr/bin LANG=C.UTF-8 OPENBLAS_NUM_THREADS=1 chroot "$1" sh /ckcbox/inside.sh
' - "$root"
echo "Both exams passed on arm64."
