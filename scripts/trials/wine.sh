#!/usr/bin/env bash
# Try Fragilis on Windows' own Python and wheels, under Wine. It needs root on Debian, debootstrap, micromamba and uv.
#
#   scripts/trials/wine.sh setup DIR          # about 4 GB; again after a change, to install the checkout anew
#   scripts/trials/wine.sh python DIR -m pytest -n 2
#   scripts/trials/wine.sh python DIR -m fragilis.scripts run scripts/examples/pier.toml
#
# Python starts in a copy of the checkout, DIR/root/trial/fragilis. Nothing stays mounted, so DIR can be deleted.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/../.." && pwd)
[ $# -ge 2 ] || { sed -n '2,8s/^# \?//p' "$0"; exit 2; }
action=$1
root=$(realpath -m "$2")/root
python=$root/opt/python
copy=$root/trial/fragilis
shift 2

setup() {
    # Debian 12's Wine 8 lacks functions that NumPy calls, so this is Debian 13, with Wine 10.
    [ -d "$root/usr/lib/wine" ] || debootstrap --variant=minbase --include=wine,wine64 trixie "$root"
    [ -e "$python/python.exe" ] || micromamba create --yes --quiet --platform win-64 -c conda-forge -p "$python" python=3.12

    rm -rf "$copy"
    mkdir -p "$copy"
    git -C "$checkout" ls-files -z --cached --others --exclude-standard |
        tar -C "$checkout" --null --ignore-failed-read -T - -cf - | tar -C "$copy" -xf -
    uv pip install --quiet --python-platform windows --python-version 3.12 --link-mode copy \
        --target "$python/Lib/site-packages" --reinstall-package fragilis "$copy[test]"
    rm -rf "$copy/build" "$copy/fragilis.egg-info"

    cat > "$python/Lib/site-packages/sitecustomize.py" <<'PYTHON'
"""Two things that Windows has and Wine lacks."""
import functools, os, time

def getppid():  # Python's own calls PssCaptureSnapshot
    import psutil

    return psutil.Process().ppid()

os.getppid = getppid
# A clock that ticks. Dask waits to see the same time five times over.
time.time = functools.partial(lambda exact: round(exact(), 3), time.time)
PYTHON
}

in_wine() {
    mkdir -p "$root/trial/shared"
    # Without its mount manager, Wine looks at a file four times sooner.
    # The mounts are made in a namespace of their own, which ends with the command.
    exec unshare --mount bash -c '
        root=$1 data=$2
        shift 2
        mount -t proc proc "$root/proc"
        mount --rbind /dev "$root/dev"
        if [ -d "$data" ]; then mount --bind -o ro "$data" "$root/trial/shared"; else rmdir "$root/trial/shared"; fi
        exec chroot "$root" env -i --chdir=/trial/fragilis HOME=/root PATH=/usr/bin LANG=C.UTF-8 XDG_RUNTIME_DIR=/tmp WINEDEBUG=-all \
            WINEDLLOVERRIDES="ucrtbase=n,b;mountmgr.sys=d" WINEPATH="Z:\\opt\\python;Z:\\opt\\python\\Library\\bin" \
            wine /opt/python/python.exe "$@"
    ' - "$root" "$checkout/../shared" "$@"
}

case $action in
    setup) setup ;;
    python) in_wine "$@" ;;
    *) echo "The action is setup or python, not $action." >&2; exit 2 ;;
esac
