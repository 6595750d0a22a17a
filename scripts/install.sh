#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: install.sh add|remove PART...
# One list of files serves both ways. mk/install.mk sets the environment.

source "$(dirname "$0")/common.sh"

action=$1
: "${BUILD:?} ${VERSION:?} ${SONAME:?} ${PREFIX?} ${LIBDIR:?} ${FREI0RDIR:?} ${DESTDIR=}"
[[ $PREFIX/ == /* && $LIBDIR == /* && $FREI0RDIR == /* ]] ||
    die "PREFIX, LIBDIR and FREI0RDIR must be absolute paths"
umask 022

# $1: where it goes, the rest: the command that makes it, given that path
place() {
    local target=$DESTDIR$1
    if [[ $action == remove ]]; then
        rm -f "$target"
    elif ! { mkdir -p "${target%/*}" && "${@:2}" "$target"; }; then
        die "could not install $target" "Run this as root, or set PREFIX= to a folder of your own."
    fi
}

# $1: mode, $2: folder, the rest: files
copy() {
    local file
    for file in "${@:3}"; do
        place "$2/${file##*/}" install -m "$1" "$file"
    done
}

# Folders that hold nothing but ours, and perhaps Python's caches.
own_folder() {
    [[ $action == add ]] || rm -rf "$DESTDIR$1"
}

write_pkg_config() {
    cat >"$1" <<END
libdir=${LIBDIR// /\\ }
includedir=${PREFIX// /\\ }/include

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
    place "$LIBDIR/$SONAME.${VERSION#*.}" install -m 644 "$BUILD/stage/libunjag.so"
    place "$LIBDIR/$SONAME" ln -sf "$SONAME.${VERSION#*.}"
    place "$LIBDIR/libunjag.so" ln -sf "$SONAME"
    place "$LIBDIR/pkgconfig/unjag.pc" write_pkg_config
    if [[ -z $DESTDIR && $EUID == 0 && $LIBDIR == /usr/* && -x /sbin/ldconfig ]]; then
        /sbin/ldconfig
    fi
}

frei0r() {
    if [[ $action == add ]]; then
        copy 644 "$FREI0RDIR" "$BUILD"/lib/frei0r-1/*.so
    else
        rm -f "$DESTDIR$FREI0RDIR"/unjag_*.so
    fi
}

programs() {
    local name
    place "$PREFIX/bin/unjag" write_launcher
    copy 644 "$PREFIX/share/man/man1" "$BUILD/stage/unjag.1"
    for name in ffmpeg ffprobe; do
        place "$PREFIX/bin/unjag-$name" install "$BUILD/bin/$name"
        place "$PREFIX/share/man/man1/unjag-$name.1" ln -sf unjag.1
    done

    own_folder "$PREFIX/share/unjag"
    own_folder "$PREFIX/share/unjag-chart"
    own_folder "$PREFIX/share/doc/unjag"
    copy 644 "$PREFIX/share/unjag-chart" "$BUILD"/share/unjag-chart/*
    find scripts/unjag -name __pycache__ -prune -o -type f -printf '%P\n' | while read -r name; do
        place "$PREFIX/share/unjag/unjag/$name" install -m 644 "scripts/unjag/$name"
    done
    copy 644 "$PREFIX/share/doc/unjag" LICENSE ./*.md
    copy 644 "$PREFIX/share/doc/unjag/docs" docs/*.*
    copy 644 "$PREFIX/share/doc/unjag/docs/pictures" docs/pictures/*
    copy 644 "$PREFIX/share/doc/unjag/examples" examples/*.*
}

for part in "${@:2}"; do
    "$part"
done
[[ $action == remove ]] || say "DONE installed ${*:2} in $DESTDIR$PREFIX"
