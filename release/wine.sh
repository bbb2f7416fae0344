# Sets up a Wine for tests in target/wine, and keeps its server running for a while. It is read with `source`.
# shellcheck shell=bash
# shellcheck source=release/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

export WINEPREFIX=${XRML_WINEPREFIX:-$PROJECT/target/wine} WINEARCH=win64 WINEDEBUG=-all
# Wine would offer to download its .NET and its browser, and would write menu entries.
export WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe='
# It reads file names and arguments by the locale.
export LC_ALL=C.UTF-8
unset DISPLAY WAYLAND_DISPLAY

# Debian's `wine` is a script that complains on standard error if the 32-bit half is missing.
wine_program() {
    if [[ -x /usr/lib/wine/wine64 ]]; then echo /usr/lib/wine/wine64; else command -v wine; fi
}

# Wine 8 lacks the DLL from which Rust's standard library takes random numbers.
add_missing_dll() {
    local dll=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
    [[ -e $dll ]] || x86_64-w64-mingw32-gcc -shared -O2 -Wall -Werror -o "$dll" "$PROJECT/release/process_prng.c" -ladvapi32
}

# A server that a test's own command started would hold that command's pipes open.
start_wine() {
    mkdir -p "$WINEPREFIX"
    (
        flock 9
        if [[ ! -e $WINEPREFIX/ready ]]; then
            need x86_64-w64-mingw32-gcc:gcc-mingw-w64-x86-64 wine:wine /usr/lib/wine/wine64:wine64
        fi
        # It fails if a server is running already.
        if wineserver -p60 9>&- >/dev/null 2>&1; then
            "$(wine_program)" wineboot 9>&- >/dev/null 2>&1
        fi
        add_missing_dll
        touch "$WINEPREFIX/ready"
    ) 9>"$WINEPREFIX/lock" </dev/null
}
