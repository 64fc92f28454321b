#!/usr/bin/env bash
# usage: tests/systems/arm64.sh CACHE
# Cross-builds Shoal against the arm64 packages of this machine's Debian release, which it unpacks in
# CACHE without installing them, and runs the comparison under qemu. `make test-arm64` calls it.
set -euo pipefail
mkdir -p "$1"
cache=$(realpath "$1")
sysroot=$cache/sysroot
triplet=aarch64-linux-gnu
libraries=$sysroot/usr/lib/$triplet

# An apt of its own, which knows arm64 alone and takes nothing to be installed.
arm_apt() {
    local tool=$1
    shift
    "apt-$tool" -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Debug::NoLocking=1 \
        -o APT::Sandbox::User="$(id -un)" -o Dir::State="$cache/apt" -o Dir::Cache="$cache/apt" \
        -o Dir::State::status=/dev/null "$@"
}

# The -dev packages come with the libraries that they link to, but without their compilers and tools.
unpack_sysroot() {
    local runtime package link
    rm -rf "$sysroot" "$cache/apt" "$cache/build"
    mkdir -p "$cache"/apt/{lists,archives}/partial
    arm_apt get update || true # a source that lacks arm64 need not matter
    runtime=$(arm_apt cache depends --important "$@" |
        awk '$1 == "Depends:" && $2 ~ /^z?lib/ && $2 !~ /-dev$/ {print $2}')
    # shellcheck disable=SC2086
    arm_apt get install -y --download-only --no-install-recommends libgomp1 $runtime
    (cd "$cache/apt/archives" && arm_apt get download "$@")
    for package in "$cache"/apt/archives/*.deb; do
        dpkg-deb -x "$package" "$sysroot"
    done
    while read -r link; do
        ln -sfn "$sysroot$(readlink "$link")" "$link"
    done < <(find "$sysroot" -type l -lname '/*')
    rm -rf "$cache/apt"
}

# The cross compiler brings its own C library.
mapfile -t packages < <(awk '$1 ~ /-dev$/ && $1 != "libc6-dev" && $2 ~ /build|test/ {print $1}' packages.txt | sort)
if [[ $(cat "$cache/unpacked" 2> /dev/null) != "${packages[*]}" ]]; then
    unpack_sysroot "${packages[@]}"
    echo "${packages[*]}" > "$cache/unpacked"
fi

MAKEFLAGS='' make -j"$(nproc)" BUILD="$cache/build" CC=$triplet-gcc AR=$triplet-ar \
    CPPFLAGS="-idirafter $sysroot/usr/include -idirafter $sysroot/usr/include/$triplet" \
    LDFLAGS="-L$libraries -Wl,-rpath-link,$libraries:$sysroot/lib/$triplet" \
    MPI_CFLAGS="-isystem $libraries/openmpi/include" MPI_LIBS="-L$libraries/openmpi/lib -lmpi" \
    "$cache/build/shoal" "$cache/build/unit-tests"

# The suites of what libraries round differently here. All of them would take an hour under qemu.
export QEMU_LD_PREFIX=$sysroot
for suite in normal intervals same_libm; do
    qemu-aarch64 "$cache/build/unit-tests" "$suite"
done

OTHER_SHOAL="qemu-aarch64 ${cache@Q}/build/shoal" OTHER_CC=$triplet-gcc OTHER_CPU=arm64 \
    "$PYTHON" -m pytest -n 2 tests/systems
