# SPDX-License-Identifier: LGPL-2.1-or-later
# shellcheck shell=bash

# What the build scripts share.

set -euo pipefail
shopt -s nullglob inherit_errexit
export LC_ALL=C

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
releases=$root/scripts/ffmpeg-releases.txt

say() {
    printf '%s\n' "$@" >&2
}

die() {
    say "error: $1" "${@:2}"
    exit 1
}

# 7.1.5 and 7.1 both give 7.1.
series_of() {
    cut -d. -f1,2 <<<"$1"
}

supported_series() {
    awk '/^[0-9]/ { print $1 }' "$releases" | cut -d. -f1,2 | uniq
}

require_supported() {
    grep -qxF -- "$(series_of "$1")" <<<"$(supported_series)" ||
        die "FFmpeg $1 is not supported; the supported series are $(supported_series | xargs)"
}

require_supported_tree() {
    [[ -f $1/RELEASE && -f $1/libavfilter/allfilters.c ]] ||
        die "${2:-$1} does not hold FFmpeg's source"
    require_supported "$(<"$1/RELEASE")"
}

# Writes stdin to a file, but keeps the file's time if nothing changed, so that make stays idle.
update() {
    cat >"$1.new"
    if cmp -s "$1.new" "$1"; then
        rm "$1.new"
    else
        [[ ! -x $1 ]] || chmod +x "$1.new"
        mv "$1.new" "$1"
    fi
}

# Prints "KIND NAME FILE" for each of our filters, such as "vf dlaa vf_dlaa.c".
list_filters() {
    local path file
    for path in "$root"/libavfilter-patches/{vf,vsrc}_*.c; do
        file=${path##*/}
        sed -nE "s/^UNJAG_(FILTER|SOURCE)\( *([a-z0-9_]+).*/${file%%_*} \2 $file/p" "$path" |
            grep . || die "$file has no line that starts with UNJAG_FILTER(name"
    done
}
