#!/usr/bin/env bash
# Install the latest commit as users do, away from the checkout. It needs uv, and is no part of CI.
#
#   scripts/trials/installs.sh users DIR PYTHON...     # from a wheel and from a git URL: the demo, and a Tcl model
#   scripts/trials/installs.sh lowest DIR PYTHON [pytest's arguments]   # the tests, on the lowest declared versions
set -euo pipefail
checkout=$(cd "$(dirname "$0")/../.." && pwd)
[ $# -ge 3 ] || { sed -n '2,5s/^# \?//p' "$0"; exit 2; }
action=$1
folder=$(realpath -m "$2")
shift 2
mkdir -p "$folder"
cd "$folder"
rm -rf clone
git clone --quiet "$checkout" clone

as_a_user() {
    local python=$1 source=$2 place
    place=$(mktemp -d -p "$folder")
    echo "== $("$python" --version), from $source"
    uv venv --quiet --python "$python" "$place/environment"
    uv pip install --quiet --compile-bytecode --python "$place/environment/bin/python" "$source"
    (
        cd "$place"
        PATH=$place/environment/bin:$PATH
        fragilis example pier
        fragilis run pier.toml
        fragilis example tcl_model
        fragilis init steel_frame.tcl
        fragilis run steel_frame.toml --set motions.first=2
    )
    rm -rf "$place/environment"
}

case $action in
    users)
        uv build --quiet --wheel --clear --out-dir wheel clone
        for python in "$@"; do
            as_a_user "$python" "$folder"/wheel/*.whl
            as_a_user "$python" "git+file://$checkout"
        done
        ;;
    lowest)
        uv venv --quiet --clear --python "$1" lowest
        shift
        ln -sfn "$checkout/../shared" shared
        cd clone
        # Only what users install is held down. The tests' own tools are the latest that fit.
        uv pip compile --quiet --python ../lowest/bin/python --resolution lowest-direct --only-binary :all: \
            --extra cluster pyproject.toml --output-file ../lowest.txt
        uv pip install --quiet --compile-bytecode --python ../lowest/bin/python -r ../lowest.txt -e ".[test]"
        ../lowest/bin/python -m compileall -q analysis models motions results scripts
        ../lowest/bin/python -m pytest "$@"
        ;;
    *) echo "The action is users or lowest, not $action." >&2; exit 2 ;;
esac
