#!/usr/bin/env bash
# usage: tests/systems/debian-13.sh CACHE
# Builds the Containerfile on a bare Debian 13 from the tracked files as they are now, runs the
# README's two commands in the image, and then the comparison. `make test-debian-13` calls it.
set -euo pipefail
mkdir -p "$1/packages/partial"
cache=$(realpath "$1")
work=$(mktemp -d "$cache/work.XXXXXX")
trap 'rm -rf --one-file-system "$work"' EXIT

# These two choices need nothing of the kernel but mounts, so they work inside a container too.
export BUILDAH_ISOLATION=chroot
buildah=(buildah --storage-driver vfs --root "$work/images" --runroot "$work/state")

# Downloaded packages wait here for the next time.
downloads=(--volume "$cache/packages:/var/cache/apt/archives")

if [[ ! -e $cache/base.tar ]]; then
    debootstrap --variant=minbase trixie "$work/base"
    # As in Debian's own image, packages start no daemons.
    install /dev/stdin "$work/base/usr/sbin/policy-rc.d" <<< $'#!/bin/sh\nexit 101'
    rm -f "$work"/base/var/cache/apt/archives/*.deb
    tar -C "$work/base" -cf "$work/base.tar" .
    mv "$work/base.tar" "$cache"
fi
base=$("${buildah[@]}" from scratch)
"${buildah[@]}" add --quiet "$base" "$cache/base.tar" /
"${buildah[@]}" commit --quiet --rm "$base" bare-debian

mkdir "$work/source"
git -c safe.directory="$PWD" ls-files -z | tar -c --null --ignore-failed-read -T - | tar -x -C "$work/source"
"${buildah[@]}" bud --pull-never --build-arg BASE=bare-debian "${downloads[@]}" -t shoal "$work/source"

container=$("${buildah[@]}" from --pull-never shoal)
mkdir "$work/tests"
inside=("${buildah[@]}" run "${downloads[@]}" --volume "$work/tests:$work/tests" "$container" --)
"${inside[@]}" make demo
"${inside[@]}" make test

OTHER_SHOAL="${inside[*]@Q} shoal" OTHER_CC="${inside[*]@Q} cc" \
    "$PYTHON" -m pytest -p no:cacheprovider --basetemp "$work/tests/all" tests/systems
