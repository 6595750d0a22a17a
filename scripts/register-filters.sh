#!/bin/sh
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: register-filters.sh TREE
# Copies libavfilter-patches/ into a tree of FFmpeg's source and registers the library and the
# filters as FFmpeg does its own. Each run starts from the stock files, kept in TREE/.unjag/, and
# touches only what comes out different.

. "$(dirname "$0")/common.sh"

tree=$1
state=$tree/.unjag
require_supported_tree "$tree"

if [ ! -f "$state/allfilters.c" ]; then
    ! grep -q libunjag "$tree/configure" || die "this FFmpeg has unjag's patches already"
    mkdir -p "$state"
    cp "$tree/configure" "$tree/libavfilter/Makefile" "$tree/libavfilter/allfilters.c" "$state"
fi

# Adds the lines of $2 to those of stdin that match the pattern $1, in alphabetical order.
insert() {
    PATTERN=$1 LINES_TO_ADD=$(echo "$2" | sort) awk '
        { text[NR] = $0 }
        $0 ~ ENVIRON["PATTERN"] { peer[NR]; last = NR }
        END {
            if (!NR)
                exit 1
            if (!last) {
                print "error: this FFmpeg has no line like " ENVIRON["PATTERN"] >"/dev/stderr"
                exit 1
            }
            count = split(ENVIRON["LINES_TO_ADD"], add, "\n")
            for (i = n = 1; i <= NR; i++) {
                while ((i in peer) && n <= count && add[n] < text[i])
                    print add[n++]
                print text[i]
                while (i == last && n <= count)
                    print add[n++]
            }
        }'
}

filters=$(list_filters)

# Prints a line for each filter of the kind $1, or of any: $2 is called with kind, name and file.
each() {
    echo "$filters" | while read -r kind name file; do
        case $1 in
        any | "$kind") [ -z "$kind" ] || "$2" "$kind" "$name" "$file" ;;
        esac
    done
}

refuse_taken_name() {
    ! grep -qE "ff_[a-z]+_$2;" "$state/allfilters.c" || die "FFmpeg has a filter named $2 already"
}

dependency_line() {
    echo "$2_filter_deps=\"libunjag\""
}

glue=$(cd "$root/libavfilter-patches" && find . -name 'unjag_*.c' | sed 's|^./||; s/c$/o/' | sort | xargs)
object_line() {
    printf '%-44s += %s %s\n' "OBJS-\$(CONFIG_$(echo "$2" | tr '[:lower:]' '[:upper:]')_FILTER)" \
        "${3%.c}.o" "${glue:+$glue }framesync.o"
}

# AVFilter up to 7.1 and FFFilter since; configure skips a line that has the wrong one.
struct=$(sed -n 's/^extern const \(.*\) ff_vf_null;/\1/p' "$state/allfilters.c")
declaration_line() {
    echo "extern const $struct ff_$1_$2;"
}

each any refuse_taken_name

configure=$(
    insert '^  --enable-libv4l2 ' \
        '  --enable-libunjag        enable anti-aliasing filters via libunjag [no]' \
        <"$state/configure" |
        insert '^    libv4l2$' '    libunjag' |
        insert '^enabled libv4l2 ' \
            'enabled libunjag          && require_pkg_config libunjag unjag unjag.h unjag_version' |
        insert '^[a-z0-9_]+_filter_deps=' "$(each any dependency_line)"
)
makefile=$(
    insert '^OBJS-.*_FILTER.* [+]= vf_' "$(each vf object_line)" <"$state/Makefile" |
        insert '^OBJS-.*_FILTER.* [+]= vsrc_' "$(each vsrc object_line)"
)
declarations=$(
    insert "^extern const $struct ff_vf_" "$(each vf declaration_line)" <"$state/allfilters.c" |
        insert "^extern const $struct ff_vsrc_" "$(each vsrc declaration_line)"
)
printf '%s\n' "$configure" | update "$tree/configure"
printf '%s\n' "$makefile" | update "$tree/libavfilter/Makefile"
printf '%s\n' "$declarations" | update "$tree/libavfilter/allfilters.c"

for path in "$root"/libavfilter-patches/*.[ch]; do
    cmp -s "$path" "$tree/libavfilter/${path##*/}" || cp "$path" "$tree/libavfilter"
done
