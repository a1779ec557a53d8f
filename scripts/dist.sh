#!/usr/bin/env bash
# Builds static binaries into dist/, as archives with their checksums.
# Arguments such as linux/amd64 pick the systems.
set -euo pipefail

cd "$(dirname "$0")/.."
[ $# -gt 0 ] || set -- linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
for target in "$@"; do
  go tool dist list | grep -Fx -- "$target" >/dev/null || { echo "dist: $target is not in \`go tool dist list\`" >&2; exit 1; }
done
version=${VERSION:-}
# Without a .git of its own, git would describe whatever repository this folder lies in.
if [ -z "$version" ] && [ -e .git ]; then version=$(git describe --tags --always --dirty 2>/dev/null || true); fi
version=${version:-devel}
[[ $version =~ ^[A-Za-z0-9._+-]+$ ]] || { echo "dist: the version \"$version\" cannot be part of a file name: set VERSION" >&2; exit 1; }

rm -rf dist
mkdir dist
for target in "$@"; do
  os=${target%/*} arch=${target#*/}
  name=authcenter-$version-$os-$arch
  echo "dist: building $name" >&2
  # Given a folder, go build names the program, with .exe for Windows.
  CGO_ENABLED=0 GOOS=$os GOARCH=$arch go build -tags nomsgpack -trimpath \
    -ldflags="-s -X main.release=$version" -o "dist/$name/" ./cmd/authcenter
  scripts/dist-files.sh | tar -cf - -T - | tar -xf - -C "dist/$name"
  if [ "$os" = windows ]; then
    (cd dist && zip -qr "$name.zip" "$name")
  else
    tar -czf "dist/$name.tar.gz" -C dist "$name"
  fi
  rm -r "dist/$name"
done

cd dist
if command -v sha256sum >/dev/null; then sha256sum authcenter-*; else shasum -a 256 authcenter-*; fi | tee SHA256SUMS
