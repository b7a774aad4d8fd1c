# The shell in which guides.py follows a page. Any command that fails ends it.
set -euo pipefail
trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT
trap 'echo "failed: $BASH_COMMAND" >&2' ERR

python() {
    /usr/bin/python3 "$@"
}

servers=0

# Starts a server as if in another terminal, and waits until it says that it is ready. The address
# of a throngd then stands in for the default one, which a test cannot count on being free.
serve() {
    local said=server-$((++servers)) ready='^listening on (tls:)?127|^The cluster is ready' found
    : >"$said"
    "$@" >"$said" &
    until grep -qE "$ready" "$said"; do
        kill -0 $! || exit
        sleep 0.01
    done
    mapfile -t found < <(sed -nE 's/^(listening on|daemon [0-9]+ at) ((tls:)?127.*)/\2/p' "$said")
    [[ -v addresses ]] || addresses=("${found[@]}")
    [[ $1 != throngd ]] || export THRONG_SERVER=${found[0]}
}

# tests/bench/run, less the second that it takes to find that there is nothing to build.
benchmark() {
    local name=step
    if [[ -x build/tests/bench/bench_$1 ]]; then
        name=$1
        shift
    fi
    "build/tests/bench/bench_$name" "$@"
}
