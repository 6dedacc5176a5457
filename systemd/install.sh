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
    # The compiler is for the dPTE kernel. Without it pip says nothing, and SI takes longer.
    apt-get install --yes python3-venv python3-rpi-lgpio python3-spidev polkitd gcc libc6-dev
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
install -D -m 644 "$here/ckcbox.limits" "$root/etc/security/limits.d/ckcbox.conf"
install -D -m 644 "$here/ckcbox.polkit" "$root/etc/polkit-1/rules.d/50-ckcbox.rules"
install -D -m 644 "$here/ckcbox.toml" "$root/etc/ckcbox/ckcbox.sample.toml"
[ -e "$root/etc/ckcbox/ckcbox.toml" ] || install -m 644 "$here/ckcbox.toml" "$root/etc/ckcbox"
mkdir -p "$root/media/ckcbox" "$root/usr/local/bin"
ln -sf /opt/ckcbox/bin/ckcbox "$root/usr/local/bin/ckcbox"

# A scanner types whatever a barcode says, also while the service is down. So no key may reach a
# login prompt, restart the Pi or command the kernel.
for unit in getty@.service autovt@.service ctrl-alt-del.target; do
    ln -sf /dev/null "$root/etc/systemd/system/$unit"
done
mkdir -p "$root/etc/systemd/system.conf.d" "$root/etc/sysctl.d"
printf '[Manager]\nCtrlAltDelBurstAction=none\n' >"$root/etc/systemd/system.conf.d/ckcbox.conf"
echo 'kernel.sysrq = 0' >"$root/etc/sysctl.d/99-ckcbox.conf"

boot=$root/boot/firmware/config.txt
add_to_boot() {
    if [ -e "$boot" ] && ! grep -qxF "# ckcbox: $1" "$boot"; then
        printf '\n[all]\n# ckcbox: %s\n%s\n' "$1" "$2" >>"$boot"
    fi
}
add_to_boot "SPI for the screen and the sensor" dtparam=spi=on
add_to_boot "a pin is let go when its process dies" dtparam=strict_gpiod

if [ -z "$root" ]; then
    systemd-sysusers ckcbox.conf
    sysctl --quiet --load /etc/sysctl.d/99-ckcbox.conf
    udevadm control --reload
    udevadm trigger --action=add --subsystem-match=tty --subsystem-match=usb-serial \
        --subsystem-match=input
    systemctl daemon-reload
    systemctl enable ckcbox
    systemctl restart --no-block ckcbox
fi
echo "ckcbox is installed. Its settings are in $root/etc/ckcbox/ckcbox.toml."
echo "Restart the Pi. It will then offer no login on its own keyboard: make sure that SSH works first."
