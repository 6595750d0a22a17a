#!/bin/sh
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: install.sh add|remove PART...
# One list of files serves both ways. mk/install.mk sets the environment.

. "$(dirname "$0")/common.sh"

action=$1
shift
: "${BUILD:?} ${VERSION:?} ${SONAME:?} ${PREFIX?} ${LIBDIR:?} ${FREI0RDIR:?} ${SHOTCUTDIR=} ${DESTDIR=}"
for folder in "$PREFIX/" "$LIBDIR" "$FREI0RDIR" "${SHOTCUTDIR:-/}"; do
    [ "$folder" = "$(absolute "$folder")" ] ||
        die "PREFIX, LIBDIR, FREI0RDIR and SHOTCUTDIR must be absolute paths"
done
umask 022

# $1: where it goes, the rest: the command that makes it, given that path. The old file goes first,
# since a program may be running it.
place() {
    target=$DESTDIR$1
    shift
    if [ "$action" = remove ]; then
        rm -f "$target"
    elif ! { mkdir -p "${target%/*}" && rm -f "$target" && "$@" "$target"; }; then
        die "could not install $target" "Run this as root, or set PREFIX= to a folder of your own."
    fi
}

copy_with_mode() {
    cp "$2" "$3" && chmod "$1" "$3"
}

# $1: mode, $2: folder, the rest: files, or patterns that may have matched none
copy() {
    mode=$1 folder=$2
    shift 2
    for file; do
        case $file in
        *\**) ;;
        *) place "$folder/${file##*/}" copy_with_mode "$mode" "$file" ;;
        esac
    done
}

# Folders that hold nothing but ours, and perhaps Python's caches.
own_folder() {
    [ "$action" = add ] || rm -rf "$DESTDIR$1"
}

escape_spaces() {
    printf '%s\n' "$1" | sed 's/ /\\ /g'
}

write_pkg_config() {
    cat >"$1" <<END
libdir=$(escape_spaces "$LIBDIR")
includedir=$(escape_spaces "$PREFIX")/include

Name: unjag
Description: Anti-aliasing for recorded video
Version: $VERSION
Cflags: -I\${includedir}
Libs: -L\${libdir} -lunjag
Libs.private: -lm
END
}

write_launcher() {
    sed "s|@FFMPEG@|unjag-ffmpeg|; s|@VERSION@|$VERSION|" scripts/unjag.sh >"$1" && chmod 755 "$1"
}

library() {
    copy 644 "$PREFIX/include" src/unjag*.h
    copy 644 "$LIBDIR" "$BUILD/stage/libunjag.a"
    case $SONAME in
    *.dylib) shared=libunjag.dylib whole=${SONAME%.dylib}.${VERSION#*.}.dylib ;;
    *) shared=libunjag.so whole=$SONAME.${VERSION#*.} ;;
    esac
    place "$LIBDIR/$whole" copy_with_mode 644 "$BUILD/stage/$shared"
    place "$LIBDIR/$SONAME" ln -s "$whole"
    place "$LIBDIR/$shared" ln -s "$SONAME"
    place "$LIBDIR/pkgconfig/unjag.pc" write_pkg_config
    # On the BSDs, ldconfig without arguments would forget the other folders.
    case $(uname):$(id -u):$DESTDIR:$LIBDIR in
    Linux:0::/usr/*) [ ! -x /sbin/ldconfig ] || /sbin/ldconfig ;;
    esac
}

# Shotcut reads its own share/ and no other, so the default PREFIX would hide the entries from the
# system's.
shotcut_entries() {
    filters=share/shotcut/qml/filters
    own_folder "${SHOTCUTDIR:-$PREFIX/$filters}/unjag"
    if [ -z "$SHOTCUTDIR" ] && [ "$PREFIX" = /usr/local ] && [ -w "$DESTDIR/usr/$filters" ]; then
        SHOTCUTDIR=/usr/$filters
        own_folder "$SHOTCUTDIR/unjag"
    fi
    copy 644 "${SHOTCUTDIR:-$PREFIX/$filters}/unjag" src/frei0r/shotcut/*.qml
}

frei0r() {
    copy 644 "$PREFIX/share/kdenlive/effects" src/frei0r/kdenlive/*.xml
    shotcut_entries
    if [ "$action" = add ]; then
        copy 644 "$FREI0RDIR" "$BUILD"/lib/frei0r-1/*.so
    else
        rm -f "$DESTDIR$FREI0RDIR"/unjag_*.so
    fi
}

programs() {
    place "$PREFIX/bin/unjag" write_launcher
    copy 644 "$PREFIX/share/man/man1" "$BUILD/stage/unjag.1"
    for name in ffmpeg ffprobe; do
        place "$PREFIX/bin/unjag-$name" copy_with_mode 755 "$BUILD/bin/$name"
        place "$PREFIX/share/man/man1/unjag-$name.1" ln -s unjag.1
    done

    own_folder "$PREFIX/share/unjag"
    own_folder "$PREFIX/share/unjag-chart"
    own_folder "$PREFIX/share/doc/unjag"
    copy 644 "$PREFIX/share/unjag-chart" "$BUILD"/share/unjag-chart/*
    find scripts/unjag -name __pycache__ -prune -o -type f -print | while read -r name; do
        place "$PREFIX/share/unjag/${name#scripts/}" copy_with_mode 644 "$name"
    done
    copy 644 "$PREFIX/share/doc/unjag" LICENSE ./*.md
    copy 644 "$PREFIX/share/doc/unjag/docs" docs/*.*
    copy 644 "$PREFIX/share/doc/unjag/docs/pictures" docs/pictures/*
    copy 644 "$PREFIX/share/doc/unjag/examples" examples/*.*
}

for part; do
    "$part"
done
[ "$action" = remove ] || say "DONE installed $* in $DESTDIR$PREFIX"
