#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: make-zip.sh ZIP LIBRARY...
# Packs what was built for Windows; its FFmpeg holds these libraries. mk/windows.mk sets the
# environment.

source "$(dirname "$0")/../common.sh"

zip=$1 libraries=("${@:2}")
: "${BUILD:?} ${TREE:?} ${CROSS:?} ${CACHE:?} ${FFMPEG_SOURCE:?} ${PYTHON:?}"
name=$(basename "$zip" .zip)
make_work_folder "$BUILD/zip"
top=$work/$name

# $1: folder in the zip, the rest: files and folders
copy() {
    mkdir -p "$top/$1"
    (($# == 1)) || cp -R "${@:2}" "$top/$1"
}

programs() {
    copy . "$BUILD/stage/unjag.exe"
    cp "$BUILD/stage/drop.exe" "$top/Drop videos here.exe"
    cp "$TREE/ffmpeg.exe" "$top/unjag-ffmpeg.exe"
    cp "$TREE/ffprobe.exe" "$top/unjag-ffprobe.exe"
    copy share/unjag/unjag scripts/unjag/*.*
    copy share/unjag-chart "$BUILD"/share/unjag-chart/*
    copy frei0r-1 "$BUILD"/lib/frei0r-1/*.dll
    copy include src/unjag*.h
    copy lib "$BUILD"/{lib/libunjag.a,stage/libunjag.dll.a,stage/unjag.dll}
    "${CROSS}strip" "$top"/*.exe "$top"/*/*.dll
}

manual() {
    copy . ./*.md docs
    copy examples examples/*.*
}

# $1: name in the zip, $2: Debian's package
debian_licence() {
    local file=/usr/share/doc/$2/copyright
    if [[ -f $file ]]; then
        cp "$file" "$top/licences/$1.txt"
    else
        say "warning: there is no $file; add the licence of $1 before you pass the zip on"
    fi
}

# $1: name, $2: tarball or folder
source_line() {
    printf '%s: %s\n' "$1" "${2##*/}"
    [[ ! -f $2 ]] || printf '    SHA-256 %s\n' "$(sha256sum <"$2" | cut -d' ' -f1)"
}

sources() {
    local library commit
    commit=$(git describe --always --dirty 2>/dev/null) || commit=
    cat <<END
unjag-ffmpeg.exe and unjag-ffprobe.exe are under the GPL, version 2 or later (ffmpeg.txt). The rest
of unjag is under the LGPL, version 2.1 or later (unjag.txt). The other files here are the licences
of what they hold.

Whoever passes this zip on must offer the source below. \`make dist\` packs unjag's, and
\`make windows\` builds the zip from it and leaves the other tarballs in build/downloads. Each is
that of Debian's source package of the same name.

unjag: ${name%-windows-*}.tar.xz${commit:+, commit $commit}
END
    source_line ffmpeg "$FFMPEG_SOURCE"
    for library in "${libraries[@]}"; do
        source_line "$library" "$CACHE/$library"/*
    done
    dpkg-query -W -f '${source:Package}: ${source:Version}\n' \
        libz-mingw-w64-dev mingw-w64-common libjs-dygraphs 2>/dev/null || true
}

licences() {
    local library
    copy licences
    cp LICENSE "$top/licences/unjag.txt"
    cat "$TREE"/{LICENSE.md,COPYING.GPLv2} >"$top/licences/ffmpeg.txt"
    for library in "${libraries[@]}"; do
        copy licences "$BUILD/libraries/licences/$library.txt"
    done
    debian_licence zlib libz-mingw-w64-dev
    debian_licence mingw-w64 mingw-w64-common
    [[ ! -d $BUILD/share/unjag-chart ]] || debian_licence dygraphs libjs-dygraphs
    sources >"$top/licences/SOURCES.txt"
}

programs
manual
licences
"$PYTHON" -m zipfile --create "$work/zip" "$top"
mkdir -p "$(dirname "$zip")"
mv "$work/zip" "$zip"
say "DONE $zip"
