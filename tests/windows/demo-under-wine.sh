#!/usr/bin/env bash
# Runs the demo with Windows Python and the hashed Windows wheels under Wine, and checks what Windows does differently.
# Usage: tests/windows/demo-under-wine.sh FOLDER    FOLDER keeps the Windows installation for the next time.
# Needs x86-64 Linux, Debian's `wine`, `wine64` and `binutils`, `micromamba`, and this checkout's .venv.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/../.." && pwd)
mkdir -p "${1:?Name a folder to work in, outside the checkout.}" && cd "$1"
export WINEPREFIX=$PWD/prefix WINEDEBUG=-all
# Wine 8 has no complex functions in its C library, so Python takes the one that came with it.
export WINEDLLOVERRIDES=ucrtbase=n,b

# Windows Python cannot start on a stream that Wine takes for no file or pipe.
windows() { wine "$@" </dev/null 2>&1 | cat; }

if [ ! -d venv ]; then
  # Later Pythons call parts of Windows that Wine 8 lacks.
  micromamba create -qy -p "$PWD/python" --platform win-64 --override-channels -c conda-forge python=3.11
  windows winecfg -v win10
  # Wine 8 lacks the library from which polars takes random bytes. This one forwards to an older function.
  printf 'EXPORTS\nProcessPrng = advapi32.SystemFunction036\n' > random.def
  ld -m i386pep --shared -e 0 random.def -o prefix/drive_c/windows/system32/bcryptprimitives.dll
  windows python/python.exe -m venv venv
fi
windows venv/Scripts/python.exe -m pip install -q --require-hashes -r "Z:$checkout/requirements.txt"
windows venv/Scripts/python.exe -m pip install -q --no-deps --no-build-isolation --force-reinstall "Z:$checkout"

rm -rf demo linux-demo mill
"$checkout/.venv/bin/meantime" demo linux-demo --no-prefect >/dev/null
windows venv/Scripts/meantime.exe demo demo
windows venv/Scripts/python.exe "Z:$checkout/tests/windows/checks.py"
