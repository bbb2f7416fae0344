# What the scripts of this folder and .ci/run share. It is read with `source`.
# shellcheck shell=bash

PROJECT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
PATH="$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"

install_packages() {
    local as_root=()
    ((EUID == 0)) || as_root=(sudo)
    echo "Installing $*" >&2
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$@" >&2
}

# Each argument is COMMAND:PACKAGE, or PATH:PACKAGE. A Debian package is installed where its part is missing.
need() {
    local tool missing=()
    for tool in "$@"; do
        command -v "${tool%:*}" >/dev/null || [[ ${tool%:*} == /* && -e ${tool%:*} ]] || missing+=("${tool#*:}")
    done
    ((${#missing[@]} == 0)) || install_packages "${missing[@]}"
}

need_rust() {
    need cc:build-essential curl:curl
    command -v cargo >/dev/null || curl --proto '=https' -sSf https://sh.rustup.rs | sh -s -- -y --profile minimal
}

need_node_modules() {
    need node:nodejs npm:npm
    local page=$PROJECT/crates/xrml-web
    [[ $page/node_modules/.package-lock.json -nt $page/package-lock.json ]] ||
        (cd "$page" && npm ci --no-audit --no-fund --loglevel=error)
}
