#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: build-library.sh NAME TARBALL PREFIX
# Cross-builds a static library for FFmpeg into PREFIX, with the tools whose names start with $CROSS.

source "$(dirname "$0")/../common.sh"

name=$1 tarball=$2
: "${CROSS:?} ${JOBS:=1}"
mkdir -p "$3"/{include,lib/pkgconfig,licences}
prefix=$(cd "$3" && pwd)
work=$prefix/$name.build

# Paths are relative to FFmpeg's tree beside PREFIX: its configure cannot take one with a space.
# $1: name, $2: version, $3: libraries, $4: folder within include/
describe() {
    printf '%s\n' "Name: $1" "Description: $1" "Version: $2" \
        "Cflags: -I../${prefix##*/}/include${4:+/$4}" "Libs: -L../${prefix##*/}/lib $3" \
        >"$prefix/lib/pkgconfig/$1.pc"
}

version() {
    sed -n 's/^Version: *\([0-9.]*\).*/\1/p' "$1"
}

build_x264() {
    ./configure --host="${CROSS%-}" --cross-prefix="$CROSS" --enable-static --disable-cli \
        --disable-opencl
    make -j "$JOBS" lib-static
    cp x264.h x264_config.h "$prefix/include"
    cp libx264.a "$prefix/lib"
    cp COPYING "$prefix/licences/x264.txt"
    describe x264 "$(version x264.pc)" -lx264
}

build_dav1d() {
    cat >cross.ini <<END
[binaries]
c = '${CROSS}gcc'
ar = '${CROSS}ar'
windres = '${CROSS}windres'
[host_machine]
system = 'windows'
cpu_family = 'x86_64'
cpu = 'x86_64'
endian = 'little'
END
    meson setup out --cross-file cross.ini --default-library static --wrap-mode nodownload \
        --prefix "$work/staged" --libdir lib -Denable_tools=false -Denable_tests=false
    ninja -C out -j "$JOBS" install
    cp -R staged/include/dav1d "$prefix/include"
    cp staged/lib/libdav1d.a "$prefix/lib"
    cp COPYING "$prefix/licences/dav1d.txt"
    describe dav1d "$(version staged/lib/pkgconfig/dav1d.pc)" -ldav1d
}

# As its docs/INSTALL.ANY tells, with the modules for TrueType and OpenType alone.
build_freetype() {
    sed -i -E '/^FT_USE_MODULE/{/ (tt|cff|psaux|psnames|pshinter|sfnt|ft_smooth)_/!d}' \
        include/freetype/config/ftmodule.h
    "${CROSS}gcc" -O2 -c -DFT2_BUILD_LIBRARY -DFT_CONFIG_OPTION_SYSTEM_ZLIB -Iinclude \
        src/base/ft{base,bbox,bitmap,debug,glyph,init,mm,stroke,synth,system}.c src/gzip/ftgzip.c \
        src/{truetype/truetype,cff/cff,psaux/psaux,psnames/psnames,pshinter/pshinter}.c \
        src/{sfnt/sfnt,smooth/smooth}.c
    "${CROSS}ar" rcs "$prefix/lib/libfreetype.a" ./*.o
    cp -R include/{freetype,ft2build.h} "$prefix/include"
    cat LICENSE.TXT docs/GPLv2.TXT >"$prefix/licences/freetype.txt"
    describe freetype2 0 '-lfreetype -lz'
}

# As one file, and with nothing that would need the C++ runtime.
build_harfbuzz() {
    # Its FreeType part calls a function that the lean build would leave out.
    echo '#undef HB_NO_OPEN' >src/config-override.h
    "${CROSS}g++" -O1 -c -Wa,-mbig-obj -fno-exceptions -fno-rtti -fno-threadsafe-statics \
        -DHB_LEAN -DHAVE_CONFIG_OVERRIDE_H -DHAVE_FREETYPE -I"$prefix/include" src/harfbuzz.cc
    "${CROSS}ar" rcs "$prefix/lib/libharfbuzz.a" harfbuzz.o
    mkdir -p "$prefix/include/harfbuzz"
    cp src/hb*.h "$prefix/include/harfbuzz"
    cp COPYING "$prefix/licences/harfbuzz.txt"
    describe harfbuzz 0 '-lharfbuzz -lfreetype -lz' harfbuzz
}

# Only headers: FFmpeg loads NVIDIA's driver when an encoder opens.
build_nv_codec_headers() {
    cp -R include/ffnvcodec "$prefix/include"
    sed -s '/\*\//q' include/ffnvcodec/nvEncodeAPI.h >"$prefix/licences/nv-codec-headers.txt"
    describe ffnvcodec "$(version ffnvcodec.pc.in)" ''
}

say "MAKE $name for Windows"
rm -rf "$work"
mkdir "$work"
tar -C "$work" -x --no-same-owner --strip-components=1 --exclude='*/test/*' --exclude='*/perf/*' \
    -f "$tarball"

# Settings given to our make are for our library.
unset MAKEFLAGS MFLAGS MAKELEVEL CC AR CFLAGS CPPFLAGS LDFLAGS
trap '(($? == 0)) || { tail -n 20 "$work.log" >&2; die "$name did not build; see $work.log"; }' EXIT
(cd "$work" && "build_${name//-/_}") >"$work.log" 2>&1
rm -rf "$work"
