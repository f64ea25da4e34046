#!/bin/sh
# Double-click on macOS to install xlnmd for this user. It needs Python 3.11 or later, and no administrator.
for python in python3 python3.14 python3.13 python3.12 python3.11; do
  if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
    exec "$python" "$(dirname "$0")/bootstrap.py" install "$@"
  fi
done
echo "Python 3.11 or later was not found. Get it from python.org, and try again." >&2
exit 1
