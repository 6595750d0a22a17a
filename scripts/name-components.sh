#!/bin/sh
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: name-components.sh TREE FILE...
# Writes to TREE/.unjag/components the options of configure that keep only the codecs, formats and
# filters whose names are words of these files. A test thus has whatever it asks for by name.

. "$(dirname "$0")/common.sh"

tree=$1
shift

# What FFmpeg needs, or picks unasked for a stream or a suffix, where the first word is in use.
implied='
FFMETADATA1 ffmetadata
exr image_exr_pipe
jpg image_jpeg_pipe
lavfi wrapped_avframe pcm_s16le aresample
libsvtav1 av1 libdav1d
libvpx libvpx_vp9 vp9
libx264 h264 extract_extradata
libx265 hevc
mkv matroska
mov_text movtext
mp4 mov
mpeg2video mpegvideo
mpeg4 mpeg4video
mpegts mp2 mpegaudio
m4a ipod
negate lut
png image_png_pipe
rawvideo file pipe fd
srt subrip
y4m yuv4mpegpipe'

# Prints "component KIND NAME" for each that this FFmpeg has.
components() (
    cd "$tree"
    sed -n 's/^extern const .* ff_[a-z]*_\(.*\);/component filter \1/p' libavfilter/allfilters.c
    sed -nE 's/^extern .* ff_(.*)_([a-z]+);/component \2 \1/p' libavcodec/allcodecs.c \
        libavcodec/parsers.c libavcodec/bitstream_filters.c libavformat/allformats.c \
        libavformat/protocols.c
)

options=$({
    cat "$@" | tr -cs 'a-zA-Z0-9_' '\n' | sort -u | sed 's/^/word /'
    echo "$implied" | sed 's/^/implied /'
    components
} | awk '
    $1 == "word" { used[$2] }
    $1 == "implied" && $2 in used { for (i = 3; i <= NF; i++) used[$i] }
    $1 == "component" && $3 in used { names[$2] = names[$2] "," $3 }
    END { for (kind in names) print "--enable-" kind "=" substr(names[kind], 2) }' | sort)

printf '%s\n' --disable-everything --disable-network --enable-indev=lavfi "$options" |
    update "$tree/.unjag/components"
