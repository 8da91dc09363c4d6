# Sourced by the other tools: installs what is missing, and builds.

BUILD_PACKAGES="build-essential cmake ninja-build pkg-config libgsl-dev liblapacke-dev libopenblas-openmp-dev
    libyaml-dev libsuitesparse-dev libhdf5-dev libjansson-dev libmatio-dev zlib1g-dev"
TEST_PACKAGES="libcmocka-dev calculix-ccx gmsh openmpi-bin python3 python3-venv git file man-db locales"
# Ubuntu packs its browser as a snap, which the tests do not install.
! grep -qs "^ID=debian" /etc/os-release || TEST_PACKAGES+=" chromium"

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "This is not Debian or Ubuntu. If the build fails, install the equivalents of:" "$@" >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    echo "Installing ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq &&
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null && return
    echo "Could not install them. As root, run: apt-get install ${missing[*]}" >&2
    return 1
}

# install_python REQUIREMENTS [FOLDER]: an environment with those packages, by default in build/venv.
install_python() {
    local venv=${2:-$ROOT/build/venv} stamp
    stamp=$venv/$(basename "$1")
    [[ -x $venv/bin/pip ]] || python3 -m venv "$venv"
    cmp -s "$1" "$stamp" || { "$venv/bin/pip" install --quiet --disable-pip-version-check -r "$1" && cp "$1" "$stamp"; }
}

# build FOLDER [CMAKE OPTION ...]
build() {
    local folder=$1 generator=()
    shift
    [[ -f $folder/CMakeCache.txt ]] || ! command -v ninja >/dev/null || generator=(-G Ninja)
    cmake -S "$ROOT" -B "$folder" "${generator[@]}" --log-level=WARNING "$@" >/dev/null
    cmake --build "$folder" --parallel "$(getconf _NPROCESSORS_ONLN)" | { grep -v '^\[' || true; }
}
