#!/usr/bin/env bash
# Prints the path of a program from conda-forge, which it installs into .tools on first use:
#   scripts/conda-program.sh mongodb 8.0.23 mongod
set -euo pipefail

package=$1 version=$2 program=$3
prefix=$(cd "$(dirname "$0")/.." && pwd)/.tools/$package-$version

# Test packages run side by side, and two may want the same program.
if [ ! -e "$prefix/installed" ] && command -v flock >/dev/null; then
  mkdir -p "$(dirname "$prefix")"
  exec 9>"$prefix.lock"
  flock 9
fi

# The mark is written last, so an interrupted install is begun again.
if [ ! -e "$prefix/installed" ]; then
  installer=$(type -P micromamba mamba conda | head -n 1) || true
  if [ -z "$installer" ]; then
    echo "Installing $package $version needs micromamba, mamba or conda on PATH." >&2
    exit 1
  fi
  echo "Installing $package $version from conda-forge into .tools" >&2
  rm -rf "$prefix"
  "$installer" create --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge "$package==$version" >&2
  touch "$prefix/installed"
fi
echo "$prefix/bin/$program"
