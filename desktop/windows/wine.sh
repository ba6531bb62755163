#!/usr/bin/env bash
# Builds the Windows package, then runs its demo and the tests under Wine. That is evidence about Windows,
# not Windows itself.
#     desktop/windows/wine.sh                 everything
#     desktop/windows/wine.sh build|demo      one part
#     desktop/windows/wine.sh tests [ARG…]    the arguments go to pytest
# It needs micromamba, and Debian's wine, wine64 and gcc-mingw-w64-x86-64-win32. WORK names its folder.
set -euo pipefail
cd "$(dirname "$0")/../.."
work=$(realpath -m "${WORK:-build/wine}")
package="$work/Scratch Workbench"

export WINEPREFIX=$work/prefix WINEDEBUG=-all
# numpy needs Microsoft's C runtime, which the package holds, and not Wine's.
export WINEDLLOVERRIDES="ucrtbase=n,b;winedbg.exe=d;mscoree=d;mshtml=d"
# Qt's own platform for Windows calls UISettings, which Wine 8 lacks. Wine passes on QT_ names only after WINE.
export WINEQT_QPA_PLATFORM=offscreen

prepare() {
    [ -f "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll" ] && return
    mkdir -p "$work"
    wine winecfg -v win10
    # polars wants one function of a library that Wine 8 lacks. This stand-in never enters the package.
    x86_64-w64-mingw32-gcc -shared -x c - -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll" <<'C'
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *bytes, SIZE_T count) { return RtlGenRandom(bytes, count); }
C
}

build() {
    python3 desktop/windows/build.py --out "$work" --no-zip
}

# Python under Wine cannot use a terminal's or a file's handles as Wine hands them over, but pipes do.
windows() { wine "$@" < <(:) 2>&1 | cat; }

demo() (
    rm -rf "$work/démo night" && mkdir "$work/démo night" && cd "$work/démo night"
    windows "$package/workbench.exe" demo --headless --out "first try"
    session=$(ls "first try"/*.h5)
    windows "$package/workbench.exe" report "$session" -o report.pdf
    test -s report.pdf && test -s "first try"/*.png
    status=0 && windows "$package/workbench.exe" info missing.csv || status=$?
    [ $status = 2 ] || { echo "Bad input gave exit code $status, not 2."; exit 1; }

    # The window holds the session's journal for as long as it has the session open.
    windows "$package/Scratch Workbench.exe" "$session" &
    for _ in $(seq 120); do [ -e "$session.journal" ] && break; sleep 1; done
    sleep 5
    opened=0 && windows "$package/workbench.exe" detect "$session" | tee refusal.txt || true
    grep -q "open in another window" refusal.txt && opened=1
    wineserver -k  # only this prefix's programs
    [ $opened = 1 ] || { echo "The double-click program did not open the session."; exit 1; }
    echo "The package ran the demo, wrote its report and opened its window under Wine."
)

tests() {
    # A copy of the package's Python gets the test tools, so that the package itself stays as users get it.
    local python=$work/python-for-tests site=$work/python-for-tests/Lib/site-packages
    if [ ! "$python" -nt "$package/workbench.exe" ]; then
        rm -rf "$python" && cp -al "$package/python" "$python" && rm -r "$site/workbench"
        python3 - > "$work/tools.txt" <<'PY'
import tomllib
extras = tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]
print(*(line for name in ("test", "cluster", "wfdb") for line in extras[name] if "workbench" not in line), sep="\n")
PY
        python3 -m pip install -q --no-compile --target "$python/tools" --platform win_amd64 --python-version 3.11 \
            --only-binary=:all: -c desktop/windows/libraries.txt -r "$work/tools.txt"
        printf '%s\n' '..\..\tools' "$(winepath -w "$PWD")" > "$site/tests.pth"
        touch "$python"
    fi
    # Dask, which is no part of the package, neither starts nor times out under Wine 8.
    windows "$python/python.exe" -m pytest -p no:cacheprovider -k "not a_cluster and not a_scheduler" "$@"
}

prepare
case ${1:-all} in
    all) build; demo; tests -n 2 ;;
    build | demo | tests) "$@" ;;
    *) echo "Choose build, demo or tests." >&2; exit 2 ;;
esac
