# SPDX-License-Identifier: LGPL-2.1-or-later
# shellcheck shell=sh

# What the build scripts share. They keep to POSIX's shell and tools, where a pipe hides a failure
# and a function has no variables of its own unless its body is in parentheses.

set -eu
export LC_ALL=C
unset CDPATH

# Those that only Debian runs may ask for bash.
# shellcheck disable=SC3028,SC3040,SC3044
case ${SHELLOPTS-posix} in
*posix*) ;;
*) set -o pipefail && shopt -s nullglob inherit_errexit ;;
esac

root=$(cd "$(dirname "$0")" && pwd)
root=${root%/scripts*}
releases=$root/scripts/ffmpeg-releases.txt

say() {
    printf '%s\n' "$@" >&2
}

die() {
    printf 'error: ' >&2
    say "$@"
    exit 1
}

have() {
    command -v "$1" >/dev/null
}

absolute() {
    case $1 in
    /*) printf '%s\n' "$1" ;;
    *) printf '%s\n' "$PWD/$1" ;;
    esac
}

# usage: read_tar TARBALL OPTION...
# Not every tar recognises xz unasked, and GNU's takes a bare name with a colon for another host.
read_tar() (
    tarball=$(absolute "$1")
    shift
    case $tarball in
    *.xz) set -- -J "$@" ;;
    esac
    tar -f "$tarball" "$@"
)

# Makes the folder $work, whose name starts with $1, for as long as the script runs.
make_work_folder() {
    work=$(absolute "$1.$$")
    mkdir -p "${work%/*}"
    mkdir "$work"
    trap 'rm -rf "$work"' EXIT
    trap 'exit 1' HUP INT TERM
}

# 7.1.5 and 7.1 both give 7.1.
series_of() {
    echo "$1" | cut -d. -f1,2
}

supported_series() {
    awk '/^[0-9]/ { print $1 }' "$releases" | cut -d. -f1,2 | uniq
}

require_supported() {
    supported_series | grep -xF -- "$(series_of "$1")" >/dev/null ||
        die "FFmpeg $1 is not supported; the supported series are $(supported_series | xargs)"
}

require_supported_tree() {
    { [ -f "$1/RELEASE" ] && [ -f "$1/libavfilter/allfilters.c" ]; } ||
        die "${2:-$1} does not hold FFmpeg's source"
    require_supported "$(cat "$1/RELEASE")"
}

# Writes stdin to a file, but keeps the file's time if nothing changed, so that make stays idle.
update() {
    cat >"$1.new"
    if cmp -s "$1.new" "$1"; then
        rm "$1.new"
    else
        [ ! -x "$1" ] || chmod +x "$1.new"
        mv "$1.new" "$1"
    fi
}

# Prints "KIND NAME FILE" for each of our filters, such as "vf dlaa vf_dlaa.c".
list_filters() (
    for path in "$root"/libavfilter-patches/vf_*.c "$root"/libavfilter-patches/vsrc_*.c; do
        [ -f "$path" ] || continue
        file=${path##*/}
        sed -nE "s/^UNJAG_(FILTER|SOURCE)\( *([a-z0-9_]+).*/${file%%_*} \2 $file/p" "$path" |
            grep . || die "$file has no line that starts with UNJAG_FILTER(name"
    done
)
