#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: build-ffmpeg.sh TREE JOBS [TARGET...]
# Brings our filters up to date in a configured tree and builds it.

source "$(dirname "$0")/common.sh"

tree=$1 jobs=$2 targets=("${@:3}")
log=.unjag/make.log

# Running configure again for a new filter would take a minute and rewrite config_components.h,
# which some 250 files include. Our filters need only the two other things that it writes for them.
enable_filters() {
    local filters kind name list
    filters=$(list_filters)
    list=$(awk 'NR == FNR { if ($1 == "extern") declared["&" $4]; next }
                { symbol = $1; sub(/,$/, ";", symbol) }
                $1 !~ /^&/ || symbol in declared' libavfilter/{allfilters,filter_list}.c)
    while read -r kind name _; do
        [[ $name ]] || continue
        switches+=("CONFIG_${name^^}_FILTER=yes")
        [[ $list == *"&ff_${kind}_$name,"* ]] ||
            list=${list/"    NULL"/"    &ff_${kind}_$name,"$'\n'"    NULL"}
    done <<<"$filters"
    update libavfilter/filter_list.c <<<"$list"
    touch ffbuild/.config
}

show_progress() {
    local total=$1 count=0 line
    while IFS= read -r line; do
        case $line in
        CC$'\t'* | X86ASM$'\t'* | AS$'\t'*)
            ((++count % 100)) || say "MAKE FFmpeg: $count${total:+ of $total} files"
            ;;
        esac
    done
}

"$root/scripts/register-filters.sh" "$tree"
cd "$tree"
switches=()
enable_filters

# FFmpeg's makefiles do not know that they link libunjag.
for linked in ff*_g libavfilter/libavfilter.so.*; do
    [[ $linked -nt ../lib/libunjag.a ]] || rm -f "$linked"
done

# Variables given to our make, such as CFLAGS, must not override those of FFmpeg's.
unset MAKEFLAGS MFLAGS MAKELEVEL
say "MAKE FFmpeg $(<RELEASE)"
total=
[[ -f libavutil/version.o ]] ||
    total=$(make -n "${switches[@]}" "${targets[@]}" 2>/dev/null | grep -c '^printf.*\.o;') || true
if ! make -j "$jobs" "${switches[@]}" "${targets[@]}" 2>&1 | tee "$log" | show_progress "$total"; then
    grep -E -m 20 -B 2 -A 4 'error[: ]|undefined reference|\*\*\*' "$log" >&2 || tail "$log" >&2
    die "FFmpeg did not build; the whole log is $tree/$log"
fi
