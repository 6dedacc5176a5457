#!/bin/sh
# Installs or upgrades ckcbox on Raspberry Pi OS Bookworm or Trixie. It may be run again at any
# time, and never touches stored exams or existing settings.
#
#   sudo systemd/install.sh
#   systemd/install.sh --root DIR    # only lay the files out under DIR
set -eu

die() {
    echo "install.sh: $1" >&2
    exit 2
}

root=
case "$#:${1:-}" in
0:) [ "$(id -u)" = 0 ] || die "this needs root. Run it with sudo." ;;
2:--root) mkdir -p "$2" && root=$(cd "$2" && pwd) ;;
*) die "usage: install.sh [--root DIR]" ;;
esac
here=$(cd "$(dirname "$0")" && pwd)
venv=$root/opt/ckcbox

if [ -z "$root" ]; then
    case $("$venv/bin/ckcbox" ctl status 2>/dev/null || true) in
    running* | waiting*) die "an exam or export is under way. Let it finish first." ;;
    esac
    apt-get update
    apt-get install --yes python3-venv python3-rpi-lgpio python3-spidev
    systemctl stop ckcbox 2>/dev/null || true
fi

# The system's packages stay visible: lgpio has no wheel for Python 3.13.
# The venv is kept across upgrades, and with it a BrainFlow that was built by hand.
python3 -m venv --system-site-packages "$venv"
source=$(mktemp -d)
trap 'rm -rf "$source"' EXIT
(cd "$here/.." && cp -R pyproject.toml README.md device dsp hal stim "$source")
"$venv/bin/pip" install --quiet "$source"

install -D -m 644 "$here/ckcbox.service" "$root/etc/systemd/system/ckcbox.service"
install -D -m 644 "$here/70-ckcbox.rules" "$root/etc/udev/rules.d/70-ckcbox.rules"
install -D -m 644 "$here/ckcbox.sysusers" "$root/etc/sysusers.d/ckcbox.conf"
install -D -m 644 "$here/ckcbox.toml" "$root/etc/ckcbox/ckcbox.sample.toml"
[ -e "$root/etc/ckcbox/ckcbox.toml" ] || install -m 644 "$here/ckcbox.toml" "$root/etc/ckcbox"
mkdir -p "$root/media/ckcbox" "$root/usr/local/bin"
ln -sf /opt/ckcbox/bin/ckcbox "$root/usr/local/bin/ckcbox"

boot=$root/boot/firmware/config.txt
if [ -e "$boot" ] && ! grep -q '^# ckcbox' "$boot"; then
    printf '\n[all]\n# ckcbox: SPI for the screen and the sensor\ndtparam=spi=on\n' >>"$boot"
    echo "SPI is now enabled. Restart the Pi."
fi

if [ -z "$root" ]; then
    systemd-sysusers ckcbox.conf
    udevadm control --reload
    udevadm trigger --action=add --subsystem-match=tty --subsystem-match=usb-serial
    systemctl daemon-reload
    systemctl enable ckcbox
    systemctl restart --no-block ckcbox
fi
echo "ckcbox is installed. Its settings are in $root/etc/ckcbox/ckcbox.toml."
