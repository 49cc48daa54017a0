# shellcheck shell=bash

# configure SOURCE FOLDER [OPTION]...: a folder that exists keeps its generator.
configure() {
    local generator="Unix Makefiles"
    if command -v ninja >/dev/null; then generator=Ninja; fi
    CMAKE_GENERATOR=$generator cmake -S "$1" -B "$2" --log-level=WARNING "${@:3}" >/dev/null
}

# build FOLDER [OPTION]...
build() {
    cmake --build "$1" --parallel "$(nproc)" "${@:2}" >&2
}
