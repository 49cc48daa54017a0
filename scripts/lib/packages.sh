# shellcheck shell=bash
# The one list of system packages, and `need GROUP...`, which installs the missing ones.

# Debian's names, which Ubuntu shares. "a|b" takes the first that this release has.
declare -A PACKAGES=(
    [build]="gcc libc6-dev cmake ninja-build pkgconf|pkg-config libmicrohttpd-dev libcjson-dev
             libsqlite3-dev libnetcdf-dev libcairo2-dev zlib1g-dev libjs-chart.js"
    [run]="fonts-dejavu-core curl jq"
    [package]="dpkg-dev file"
    [test]="libcmocka-dev git jq openssl iproute2 man-db python3-pytest python3-pytest-xdist
            python3-numpy python3-jsonschema python3-matplotlib python3-netcdf4 python3-pil
            python3-vtk9"
    [python]="python3-requests python3-tqdm python3-xarray python3-netcdf4 python3-matplotlib"
    [pip]="python3-venv python3-pip python3-setuptools python3-wheel"
    [mypy]="mypy python3-typeshed"
    [selenium]="python3-selenium"
    [chromium]="chromium chromium-driver"
    [promtool]="promtool|prometheus"
    [locales]="locales-all"
    [bench]="python3 wrk"
    [mpi]="libopenmpi-dev openmpi-bin"
    [slurm]="slurmctld slurmd slurm-client munge iproute2"
    [clang]="clang libomp-dev libclang-rt-dev|clang"
    [arm]="gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user"
    [lint]="clang-format clang-tidy shellcheck flake8 libcmocka-dev git jq"
    [node]="nodejs npm"
    [container]="buildah mmdebstrap curl git jq procps"
)

say() { printf '%s\n' "$*" >&2; }

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# Prints the first of the alternatives in $1 that is installed.
installed_choice() {
    local name
    for name in ${1//|/ }; do
        if dpkg-query -W -f '${db:Status-Status}\n' "$name" 2>/dev/null | grep -qx installed; then
            echo "$name"
            return
        fi
    done
    return 1
}

# Prints the first of the alternatives in $1 that apt can install.
available_choice() {
    local name
    for name in ${1//|/ }; do
        if [[ $(LC_ALL=C apt-cache policy "$name") =~ Candidate:\ [0-9] ]]; then
            echo "$name"
            return
        fi
    done
    return 1
}

# Debian starts a service when it is installed, unless policy-rc.d forbids it. The tests start
# their own. An existing policy is the administrator's, and is left alone.
install_without_services() (
    local policy=/usr/sbin/policy-rc.d
    if [[ ! -e $policy ]]; then
        trap 'as_root rm -f /usr/sbin/policy-rc.d' EXIT
        printf '#!/bin/sh\nexit 101\n' | as_root install -m 755 /dev/stdin "$policy"
    fi
    as_root env DEBIAN_FRONTEND=noninteractive NEEDRESTART_SUSPEND=1 \
        apt-get -q -o DPkg::Lock::Timeout=600 install -y --no-install-recommends "$@" >&2
)

need() {
    local group entry name wanted=() missing=() names=()
    for group; do
        for entry in ${PACKAGES[$group]}; do wanted+=("$entry"); done
    done
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        say "This system has no apt. Make sure that it has its equivalents of these Debian packages:"
        say "  ${wanted[*]%%|*}"
        return
    fi
    for entry in "${wanted[@]}"; do
        installed_choice "$entry" >/dev/null || missing+=("$entry")
    done
    ((${#missing[@]})) || return 0

    say "These packages are missing, and will now be installed with apt-get:"
    say "  ${missing[*]%%|*}"
    if ((EUID != 0)) && ! command -v sudo >/dev/null; then
        say "That needs root, and there is no sudo. Install them as root, then run this again."
        return 1
    fi
    as_root apt-get -q update >&2 || say "apt-get update failed; trying the lists at hand."
    for entry in "${missing[@]}"; do
        if ! name=$(available_choice "$entry"); then
            say "apt has no package ${entry//|/ or }. On Ubuntu, enable the universe component."
            return 1
        fi
        names+=("$name")
    done
    install_without_services "${names[@]}"
}
