#!/bin/sh
# Double-click this on a Mac. start.py does the work, and needs only some Python to run on.
cd "$(dirname "$0")" || exit 1

# Apple's own python3 comes last: without the developer tools, it only offers to install them.
for python in /Library/Frameworks/Python.framework/Versions/3.*/bin/python3 \
    /opt/homebrew/bin/python3 /usr/local/bin/python3 "$(command -v python3)"; do
    if [ "$python" = /usr/bin/python3 ] && [ "$(uname)" = Darwin ]; then
        xcode-select -p >/dev/null 2>&1 || continue
    fi
    if "$python" -c "import sys; sys.exit(sys.version_info < (3, 8))" 2>/dev/null; then
        "$python" start.py "$@" && exit 0
        started=yes
        break
    fi
done

if [ -z "$started" ]; then
    echo "FairEGM needs Python. Get the macOS installer of Python 3.13 from"
    echo "https://www.python.org/downloads/macos/ and then double-click this file again."
fi
echo "Press Return to close."
read -r _
exit 1
