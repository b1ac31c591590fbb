# Shared by tools/run and tools/test: installs what is missing, builds what is stale, and
# puts the result on the path. Everything it prints goes to stderr.
#
#   AFEC_PYTHON       the interpreter that owns GNU Radio (default /usr/bin/python3)
#   AFEC_BUILD_DIR    where to build (default build/ in the checkout)
#   AFEC_CMAKE_ARGS   extra arguments for the first CMake run in that directory

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${AFEC_BUILD_DIR:-$root/build}
venv=$root/.venv
system_python=${AFEC_PYTHON:-/usr/bin/python3}

say() { echo "gr-afec: $*" >&2; }
fail() { say "$*"; exit 2; }

# The entries of the given list files, without comments.
entries() { sed -e 's/[[:space:]]*#.*//' -e '/^$/d' "$@"; }

# Without apt, probe for what the build needs and name what is absent.
require_without_apt() {
    local missing=() module
    command -v cmake >/dev/null || missing+=(cmake)
    command -v ninja >/dev/null || missing+=(ninja-build)
    command -v c++ >/dev/null || missing+=(g++)
    command -v gnuradio-config-info >/dev/null || missing+=(gnuradio gnuradio-dev)
    pkg-config --exists libhwy 2>/dev/null || missing+=(libhwy-dev)
    pkg-config --exists fftw3f 2>/dev/null || missing+=(libfftw3-dev)
    for module in numpy scipy matplotlib rich; do
        "$system_python" -c "import importlib.util as u; exit(not u.find_spec('$module'))" \
            2>/dev/null || missing+=("python3-$module")
    done
    ((${#missing[@]} == 0)) ||
        fail "there is no apt here; install your system's equivalents of: ${missing[*]}"
}

install_packages() {
    if ! command -v apt-get >/dev/null; then
        require_without_apt
        return
    fi
    local wanted installed missing as_root=()
    mapfile -t wanted < <(entries "$@")
    installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "${wanted[@]}" 2>/dev/null |
        sed -n 's/^installed //p') || true
    mapfile -t missing < <(printf '%s\n' "${wanted[@]}" | grep -vxF -e "$installed")
    ((${#missing[@]} > 0)) || return 0

    if (($(id -u) != 0)); then
        command -v sudo >/dev/null ||
            fail "there is no sudo here; as root, run: apt-get install ${missing[*]}"
        as_root=(sudo)
    fi
    say "installing with apt: ${missing[*]}"
    "${as_root[@]}" apt-get update -qq || say "apt-get update failed; trying the lists at hand"
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" ||
        fail "apt could not install: ${missing[*]}"
}

# GNU Radio's bindings are built against the system's NumPy, so pip may not replace it.
install_requirements() {
    local file stamp numpy
    if [[ ! -e $venv/made ]]; then
        say "making a Python environment in $venv"
        "$system_python" -m venv --clear --system-site-packages "$venv" ||
            fail "$system_python could not make a venv"
        touch "$venv/made"
    fi
    for file in "$@"; do
        stamp=$venv/$(basename "$file")
        cmp -s "$file" "$stamp" && continue
        say "installing with pip: $(entries "$file" | tr '\n' ' ')"
        numpy=$("$system_python" -c 'import numpy; print(numpy.__version__)')
        "$venv/bin/python" -m pip install -q --disable-pip-version-check \
            -r "$file" "numpy==$numpy" || fail "pip could not install $file"
        cp "$file" "$stamp"
    done
}

build_module() {
    local log=$build/setup.log
    if [[ ! -e $build/build.ninja ]]; then
        say "configuring in $build"
        # shellcheck disable=SC2086  # the arguments are split on purpose
        cmake -S "$root" -B "$build" -G Ninja -DPYTHON_EXECUTABLE="$system_python" \
            -DAFEC_WERROR=ON ${AFEC_CMAKE_ARGS:-} >"$log" 2>&1 || { cat "$log"; fail "CMake failed"; }
    fi
    ninja -C "$build" -j "$(nproc)" "$@" | tee "$log" | show_build ||
        fail "the build failed; its output is in $log"
}

# Passes on ninja's output unless it only says that there is nothing to do.
show_build() {
    grep --line-buffered -v -e '^ninja: Entering' -e '^ninja: no work' -e 'Re-checking globbed' ||
        true
}

# set_up run|test
set_up() {
    local packages=("$root/tools/packages.txt") requirements=("$root/tools/requirements.txt")
    if [[ $1 == test ]]; then
        packages+=("$root/tools/packages-test.txt")
        requirements+=("$root/tools/requirements-test.txt")
    fi
    mkdir -p "$build" || fail "cannot write to $build"
    # Both ends of a pipe may start at once: one sets up while the other waits.
    (
        flock 9
        install_packages "${packages[@]}"
        install_requirements "${requirements[@]}"
        build_module
    ) 9>"$build/setup.lock" </dev/null >&2

    export PATH=$venv/bin:$PATH
    export PYTHONPATH=$build/python${PYTHONPATH:+:$PYTHONPATH}
    export GRC_BLOCKS_PATH=$root/grc${GRC_BLOCKS_PATH:+:$GRC_BLOCKS_PATH}
    export AFEC_BUILD_DIR=$build
}
