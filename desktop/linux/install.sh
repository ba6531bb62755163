#!/usr/bin/env bash
# Puts the program in this user's application menu. Give the environment that it is installed in:
#     desktop/linux/install.sh .venv
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
program=$(cd "${1:?Name the environment, such as .venv}" && pwd)/bin/scratch-workbench
[ -x "$program" ] || { echo "$program is not there. Install the program first." >&2; exit 2; }

data=${XDG_DATA_HOME:-$HOME/.local/share}
install -Dm644 "$here/../../workbench/resources/icon.svg" "$data/icons/hicolor/scalable/apps/scratch-workbench.svg"
mkdir -p "$data/applications"
{ grep -v '^Exec=' "$here/scratch-workbench.desktop"; echo "Exec=\"$program\" %F"; } \
    > "$data/applications/scratch-workbench.desktop"
