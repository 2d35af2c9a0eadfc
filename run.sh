#!/usr/bin/env bash
# Runs a command against this checkout, after installing and building whatever it lacks.
set -euo pipefail
if (($# == 0)); then
    echo "usage: $0 COMMAND [ARGS], such as: $0 gr_uep reproduce" >&2
    exit 2
fi
root=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
build=$root/build

packages=(--build doctest-dev libsoapysdr-dev python3-{pytest,pytest-timeout,pytest-xdist,hypothesis,distributed,h5py})
packages+=(libasound2-dev libhackrf-dev soapysdr-module-hackrf) # real drivers, for the tests
case $(basename "$1") in
gnuradio-companion) packages+=(gir1.2-gtk-3.0 librsvg2-common adwaita-icon-theme) ;;
esac

quietly() {
    "$@" </dev/null >"$build/last-step.log" 2>&1 || {
        cat "$build/last-step.log" >&2
        exit 1
    }
}

mkdir -p "$build"
(
    flock 9 # two first runs at once must not build over each other
    "$root/tools/apt-install" "${packages[@]}"
    if [[ ! -f $build/build.ninja ]] ||
        ! grep -qxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$build/CMakeCache.txt"; then
        echo "Configuring and building gr-uep, which takes a few minutes" >&2
        rm -rf "$build/CMakeCache.txt" "$build/CMakeFiles"
        quietly cmake -S "$root" -B "$build" -G Ninja -DUEP_TEST_TOOLS=ON
    fi
    quietly cmake --build "$build" --parallel "$(nproc)"
) 9>"$build/.lock"

export PATH=$build/bin:$PATH
export PYTHONPATH=$build/site${PYTHONPATH:+:$PYTHONPATH}
export GRC_BLOCKS_PATH=$root/grc${GRC_BLOCKS_PATH:+:$GRC_BLOCKS_PATH}
exec "$@"
