# Shared by the scripts beside it, which source it.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs what the build needs, and the packages given, unless they are there already.
need_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "This is not Debian or Ubuntu: see docs/reference/install.md for what must be installed."
        return
    fi
    local package missing=()
    for package in g++ make cmake pkg-config gnuradio gnuradio-dev pybind11-dev libfftw3-dev \
        python3-dev python3-scipy python3-matplotlib python3-tqdm python3-soundfile gir1.2-gtk-3.0 \
        libopenblas0-pthread "$@"; do
        dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep 'ok installed' >/dev/null ||
            missing+=("$package")
    done
    [ ${#missing[@]} = 0 ] && return
    echo "Installing system packages: ${missing[*]}"
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# build FOLDER [CMAKE OPTIONS...]
build() {
    cmake -S "$root" -B "$root/$1" --log-level=WARNING "${@:2}"
    cmake --build "$root/$1" --parallel "$(nproc)"
}

# cached FOLDER NAME: a variable of that build's CMake cache.
cached() {
    sed -n "s/^$2:[A-Z]*=//p" "$root/$1/CMakeCache.txt"
}

# Makes .venv, with the development tools on top of the Python that has GNU Radio.
need_tools() {
    local venv=$root/.venv python numpy
    cmp -s "$root/tests/requirements.txt" "$venv/requirements.txt" && return
    python=$(cached "$1" Python_EXECUTABLE)
    numpy=$("$python" -c 'import numpy; print(numpy.__version__)')
    "$python" -m venv --system-site-packages "$venv"
    "$venv/bin/python" -m pip install -q -r "$root/tests/requirements.txt" "numpy==$numpy"
    cp "$root/tests/requirements.txt" "$venv"
}
