# Shared by tools/run and tools/test: installs what is missing, builds what is stale, and
# puts the result on the path. Everything it prints goes to stderr.
#
#   AFEC_PYTHON       the interpreter that owns GNU Radio (default /usr/bin/python3)
#   AFEC_BUILD_DIR    where to build (default build/ in the checkout)
#   AFEC_CMAKE_ARGS   extra arguments for the first CMake run in that directory

say() { echo "gr-afec: $*" >&2; }
fail() { say "$*"; exit 2; }

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
build=$root/build
[[ ! -e $build/Makefile ]] || build=$root/build-run # the user's own `cmake ..` came first
build=$(realpath -m "${AFEC_BUILD_DIR:-$build}")
venv=$(realpath -m "$root/.venv")
system_python=${AFEC_PYTHON:-/usr/bin/python3}

# The entries of the given list files, without comments.
entries() { sed -e 's/[[:space:]]*#.*//' -e '/^$/d' "$@"; }

# Without apt, probe for what the build needs and name what is absent.
require_without_apt() {
    local missing=() modules
    command -v cmake >/dev/null || missing+=(cmake)
    command -v ninja >/dev/null || missing+=(ninja-build)
    command -v c++ >/dev/null || missing+=(g++)
    command -v gnuradio-config-info >/dev/null || missing+=(gnuradio gnuradio-dev)
    if command -v pkg-config >/dev/null; then
        pkg-config --exists libhwy || missing+=(libhwy-dev)
        pkg-config --exists libcrypto || missing+=(libssl-dev)
    else
        missing+=(pkg-config)
    fi
    modules=$("$system_python" -c 'from importlib.util import find_spec
for module in "matplotlib", "numpy", "packaging", "rich", "scipy":
    if not find_spec(module):
        print("python3-" + module)') || modules=python3
    [[ -z $modules ]] || mapfile -t -O "${#missing[@]}" missing <<<"$modules"
    ((${#missing[@]} == 0)) ||
        fail "there is no apt here; install your system's equivalents of: ${missing[*]}"
}

install_packages() {
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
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
    as_root+=(env DEBIAN_FRONTEND=noninteractive)
    "${as_root[@]}" apt-get update -qq || say "apt-get update failed; trying the lists at hand"
    # After an interrupted installation, apt refuses to work until dpkg has finished.
    [[ -z $(dpkg --audit) ]] || "${as_root[@]}" dpkg --configure --pending || true
    "${as_root[@]}" apt-get install -y -qq --no-install-recommends -o DPkg::Lock::Timeout=300 \
        "${missing[@]}" || fail "apt could not install: ${missing[*]}"
}

# A venv's programs hold its own path and its interpreter's, so it is made anew if either changes.
make_venv() {
    local identity
    identity="$venv $(realpath "$(command -v "$system_python")")" ||
        fail "there is no $system_python; set AFEC_PYTHON to the interpreter that owns GNU Radio"
    [[ -e $venv/made && $(<"$venv/made") == "$identity" ]] && return
    say "making a Python environment in $venv"
    "$system_python" -m venv --clear --system-site-packages "$venv" ||
        fail "$system_python could not make a venv"
    echo "$identity" >"$venv/made"
}

# GNU Radio's bindings are built against the system's NumPy, so pip may not replace it.
install_requirements() {
    local file stamp numpy
    for file in "$@"; do
        stamp=$venv/$(basename "$file")
        cmp -s "$file" "$stamp" && continue
        say "installing with pip: $(entries "$file" | paste -sd ' ')"
        numpy=$("$system_python" -c 'import numpy; print(numpy.__version__)')
        "$venv/bin/python" -m pip install -q --disable-pip-version-check \
            -r "$file" "numpy==$numpy" || fail "pip could not install $file"
        cp "$file" "$stamp"
    done
}

cached() { sed -n "s/^$1:INTERNAL=//p" "$build/CMakeCache.txt" 2>/dev/null; }

# Starts afresh after an interruption, and in a checkout that was moved or copied.
configure() {
    local log=$build/configure.log
    [[ -e $build/build.ninja && $(cached CMAKE_HOME_DIRECTORY) -ef $root &&
        $(cached CMAKE_CACHEFILE_DIR) -ef $build ]] && return
    say "configuring in $build"
    rm -rf "$build/build.ninja" "$build/CMakeCache.txt" "$build/CMakeFiles"
    # shellcheck disable=SC2086  # the arguments are split on purpose
    cmake -S "$root" -B "$build" -G Ninja -DPYTHON_EXECUTABLE="$system_python" \
        -DAFEC_WERROR=AUTO ${AFEC_CMAKE_ARGS:-} >"$log" 2>&1 || { cat "$log"; fail "CMake failed"; }
}

build_module() {
    LC_ALL=C NINJA_STATUS='[%f/%t] ' ninja -C "$build" -j "$(nproc)" "$@" 2>&1 |
        note_warnings | show_build ||
        fail "the build failed; its output is in $build/setup.log"
}

# Copies ninja's output, and lists in $build/warned each object whose compilation gave a warning.
note_warnings() {
    local line object=
    while IFS= read -r line; do
        printf '%s\n' "$line"
        case $line in
        *'] Building CXX object '*) object=${line#*' object '} ;;
        '['*'] '*) object= ;;
        *'warning: '*) [[ -z $object ]] || echo "$object" >>"$build/warned" ;;
        esac
    done
}

# Warnings do not stop a user, but they fail the tests. Compiling only the files that had them
# shows whether they still do, without a second set of flags.
build_without_warnings() {
    if [[ -e $build/warned ]]; then
        (cd "$build" && xargs -d '\n' rm -f -- <warned && rm warned)
    fi
    build_module all afec_bench
    [[ ! -e $build/warned ]] || fail "the compiler's warnings, above, count as errors in tests"
}

# Turns ninja's steps into one line of progress, and passes on what the compiler says. The whole
# output goes to setup.log, which a run with nothing to build leaves as it was.
show_build() {
    SECONDS=0
    local line held= steps= state=fresh configuring=
    while IFS= read -r line; do
        case $line in
        'ninja: Entering'* | 'ninja: no work'* | '-- GLOB mismatch!' | *'] Re-checking globbed'*) continue ;;
        esac
        [[ $state != fresh ]] || { : >"$build/setup.log" && state=begun; }
        printf '%s\n' "$line" >>"$build/setup.log"
        case $line in
        '['*/*'] Re-running CMake'*) configuring=1 ;;
        '['*/*'] '*)
            steps=${line%%]*} steps=${steps#[} configuring=
            if [[ -t 1 ]]; then
                printf '\rgr-afec: building, step %s, %d s\e[K' "${steps/\// of }" $SECONDS
                held=1
            elif [[ $state == begun ]]; then
                echo "gr-afec: building in ${steps#*/} steps; the log is $build/setup.log"
            fi
            state=shown
            ;;
        *)
            [[ ! $configuring || $line != '-- '* ]] || continue
            [[ ! $held ]] || echo
            held=
            printf '%s\n' "$line"
            ;;
        esac
    done
    [[ ! $held ]] || printf '; the log is %s\n' "$build/setup.log"
}

# set_up run|test
set_up() {
    local packages=("$root/tools/packages.txt") requirements=("$root/tools/requirements.txt")
    local builder=build_module
    if [[ $1 == test ]]; then
        packages+=("$root/tools/packages-test.txt")
        requirements+=("$root/tools/requirements-test.txt")
        builder=build_without_warnings
    fi
    [[ $root$build != *:* ]] || fail "a colon cannot stand in PATH; move $root to a path without one"
    mkdir -p "$build" || fail "cannot write to $build"
    # Both ends of a pipe may start at once: one sets up while the other waits.
    (
        flock 9
        install_packages "${packages[@]}"
        make_venv
        install_requirements "${requirements[@]}"
        configure
        "$builder"
    ) 9>"$build/setup.lock" </dev/null >&2

    export PATH=$venv/bin:$PATH
    export PYTHONPATH=$build/python${PYTHONPATH:+:$PYTHONPATH}
    export GRC_BLOCKS_PATH=$root/grc${GRC_BLOCKS_PATH:+:$GRC_BLOCKS_PATH}
    export AFEC_BUILD_DIR=$build
}
