# shellcheck shell=bash
# A bare system and a container builder that need neither a Docker engine nor an image registry.

# Everything lives in one scratch folder, which goes when the script ends.
scratch=$(mktemp -d)
chmod 755 "$scratch"
trap 'stop; rm -rf --one-file-system "$scratch"' EXIT
export BUILDAH_ISOLATION=chroot

buildah() {
    command buildah --storage-driver vfs --root "$scratch/storage" --runroot "$scratch/run" "$@"
}

# Makes the image localhost/cweno-base: a minimal system of this machine's release, from this
# machine's apt sources. Its archive is kept in $CWENO_BASE_TAR for the next run.
make_base() {
    local archive=${CWENO_BASE_TAR:-build-container/base.tar} file sources=() release container
    if ((EUID != 0)); then
        say "Run this as root."
        return 1
    fi
    need container
    if [[ ! -f $archive ]]; then
        for file in /etc/apt/sources.list /etc/apt/sources.list.d/{debian,ubuntu}.sources; do
            if grep -qsE '^(deb|Types:) ' "$file"; then sources+=("$file"); fi
        done
        # shellcheck source=/dev/null
        release=$(source /etc/os-release && echo "$VERSION_CODENAME")
        mmdebstrap --variant=minbase "$release" "$scratch/base.tar" "${sources[@]}"
        install -D -m 644 "$scratch/base.tar" "$archive"
    fi
    container=$(buildah from scratch)
    buildah add --quiet "$container" "$archive" /
    buildah commit --quiet --rm "$container" localhost/cweno-base >/dev/null
}

free_port() {
    local port
    while port=$((20000 + RANDOM % 10000)) && (: <"/dev/tcp/127.0.0.1/$port") 2>/dev/null; do :; done
    echo "$port"
}

# Runs one command in the background, until `stop` or the end of the script.
start() {
    "$@" </dev/null &
    started=$!
}

# buildah does not pass signals on, so this signals the daemon at the end of its chain of children.
stop() {
    [[ ${started:-} ]] || return 0
    local last=$started child
    while child=$(pgrep -n -P "$last"); do last=$child; done
    kill "$last" 2>/dev/null || true
    wait "$started" || true
    started=''
}

# wait_for SECONDS COMMAND...: until the command succeeds, while the started one lives.
wait_for() {
    local deadline=$((SECONDS + $1))
    until "${@:2}" >/dev/null 2>&1; do
        if ((SECONDS > deadline)) || ! kill -0 "$started" 2>/dev/null; then
            say "Gave up waiting for: ${*:2}"
            return 1
        fi
        sleep 1
    done
}

# Reads Sod's solution as JSON, and checks the exact density between the contact and the shock.
check_sod() {
    jq -e '[.x, .fields.rho] | transpose | map(select(.[0] > 0.75 and .[0] < 0.77) | .[1]) |
           length > 0 and all(. - 0.26557 | fabs < 0.003)' >/dev/null
}
