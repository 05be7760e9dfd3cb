"""Sets FairEGM up in .venv, and starts it. It needs nothing but Python 3.11 or later.

python start.py            opens the dashboard
python start.py test       runs the tests; further arguments go to pytest
python start.py audit ...  runs any other fairegm command
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = ENVIRONMENT / "installed.txt"
OLDEST_PYTHON = (3, 11)


def wanted_state() -> str:
    """Changes when the set-up must be done again: new requirements, or a moved folder."""
    files = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    return hashlib.sha256(files + bytes(ROOT)).hexdigest()


def set_up() -> None:
    if PYTHON.exists() and STAMP.exists() and STAMP.read_text() == wanted_state():
        return
    print("Installing into .venv. This takes a few minutes, once.", file=sys.stderr, flush=True)
    if not (PYTHON.exists() and succeeds("-m", "pip", "--version")):
        try:
            venv.create(ENVIRONMENT, clear=True, with_pip=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(f"Could not make .venv ({error}). On Debian or Ubuntu, install python3-venv.")
    for packages in (("-r", "requirements.txt"), ("--no-deps", "--editable", ".")):
        if not succeeds("-m", "pip", "install", *packages):
            sys.exit("Installing failed: see above. Check the connection and disk, and try again.")
    print("Compiling for this processor.", file=sys.stderr, flush=True)
    if not succeeds("-m", "fairegm_core.runs.compile_ahead"):
        sys.exit("The installed packages do not start: see above. Delete .venv and try again.")
    STAMP.write_text(wanted_state())


def succeeds(*arguments: str) -> bool:
    # To standard error, so that the first `audit --json` prints nothing but JSON.
    return subprocess.call([PYTHON, *arguments], cwd=ROOT, stdout=sys.stderr) == 0


def hand_over(*arguments: str) -> None:
    if os.name != "nt":
        os.execv(PYTHON, [str(PYTHON), *arguments])  # so that ending this process ends the program
    process = subprocess.Popen([PYTHON, *arguments])
    try:
        sys.exit(process.wait())
    except KeyboardInterrupt:  # The program got the same Ctrl+C, and is closing down.
        sys.exit(process.wait())


def main(arguments: list[str]) -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("FairEGM needs Python 3.11 or later. Get it from https://www.python.org/")
    set_up()
    if arguments[:1] == ["test"]:
        os.chdir(ROOT)
        hand_over("-m", "pytest", *arguments[1:])
    else:
        hand_over("-m", "fairegm_core", *arguments)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit("Stopped. Run the same command to carry on.")
