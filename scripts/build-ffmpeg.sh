#!/bin/sh
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: build-ffmpeg.sh TREE JOBS [TARGET...]
# Brings our filters up to date in a configured tree and builds it.

. "$(dirname "$0")/common.sh"

tree=$1 jobs=$2
shift 2
log=.unjag/make.log

# Drops the filters that are no longer declared, and adds those of ours that are new.
filter_list() {
    FILTERS=$filters awk '
        NR == FNR { if ($1 == "extern") declared["&" $4]; next }
        $1 == "NULL" {
            count = split(ENVIRON["FILTERS"], word)
            for (i = 1; i < count; i += 3) {
                entry = "&ff_" word[i] "_" word[i + 1] ","
                if (!(entry in listed))
                    print "    " entry
            }
        }
        { listed[$1]; symbol = $1; sub(/,$/, ";", symbol) }
        $1 !~ /^&/ || symbol in declared' libavfilter/allfilters.c libavfilter/filter_list.c
}

show_progress() (
    count=0
    while read -r step _; do
        case $step in
        CC | X86ASM | AS)
            count=$((count + 1))
            [ $((count % 100)) -ne 0 ] || say "MAKE FFmpeg: $count${1:+ of $1} files"
            ;;
        esac
    done
)

show_errors() {
    awk '/error[: ]|[Uu]ndefined (reference|symbol)|\*\*\*/ && ++found <= 20 {
             if (!left) print previous
             left = 5
         }
         left { print; left-- }
         { previous = $0 }
         END { exit !found }' "$log" || tail "$log"
}

"$root/scripts/register-filters.sh" "$tree"
cd "$tree"

# Running configure again for a new filter would take a minute and rewrite config_components.h,
# which some 250 files include. Our filters need only the two other things that it writes for them.
filters=$(list_filters)
list=$(filter_list)
printf '%s\n' "$list" | update libavfilter/filter_list.c
for name in $(echo "$filters" | awk '{ print toupper($2) }'); do
    set -- "CONFIG_${name}_FILTER=yes" "$@"
done
touch ffbuild/.config

# FFmpeg's makefiles do not know that they link libunjag.
for linked in ff*_g ff*_g.exe libavfilter/libavfilter.so.*; do
    [ "$(find "$linked" -newer ../lib/libunjag.a 2>/dev/null)" ] || rm -f "$linked"
done

# Variables given to our make, such as CFLAGS, must not override those of FFmpeg's.
unset MAKEFLAGS MFLAGS MAKELEVEL
say "MAKE FFmpeg $(cat RELEASE)"
total=
[ -f libavutil/version.o ] ||
    total=$("${MAKE:-make}" -n "$@" 2>/dev/null | grep -c '^printf.*\.o;') || true
rm -f .unjag/made
{ "${MAKE:-make}" -j "$jobs" "$@" 2>&1 && touch .unjag/made; } | tee "$log" | show_progress "$total"
if [ ! -f .unjag/made ]; then
    show_errors >&2
    die "FFmpeg did not build; the whole log is $tree/$log"
fi
