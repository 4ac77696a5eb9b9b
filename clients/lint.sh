#!/usr/bin/env bash
# The formatters, linters and type checker of the two thin clients, as Debian packages them.
set -euo pipefail
cd "$(dirname "$0")/python"
python=${PYTHON:-/usr/bin/python3}
"$python" -m black --check --quiet .
"$python" -m flake8 .
"$python" -m mypy --cache-dir /dev/null

cd ../go
unformatted=$(gofmt -l .)
[ -z "$unformatted" ] || { echo "Not formatted: $unformatted"; exit 1; }
go vet ./...
GOOS=windows go vet ./...
