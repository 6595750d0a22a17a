#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: draw-pictures.sh [FFMPEG]
# Draws docs/pictures/ anew, from the city that aascene renders.

source "$(dirname "$0")/common.sh"

ffmpeg=${1:-$root/build/bin/ffmpeg}

# usage: draw FILE CROP ZOOM GRID FILTER...
draw() {
    local file=$1 crop=$2 zoom=$3 grid=$4 graph='' tiles='' filter
    for filter in "${@:5}"; do
        graph+="aascene=scene=city:s=960x540:start=2,${filter/unfiltered/null},trim=start_frame=8,"
        graph+="crop=$crop,scale=iw*$zoom:ih*$zoom:flags=neighbor,pad=iw+4:ih+4:2:2:white,"
        graph+="drawtext=text=$filter:x=10:y=10:fontsize=20:fontcolor=white:box=1:boxborderw=6"
        graph+=":boxcolor=black@0.6[$filter];"
        tiles+="[$filter]"
    done
    "$ffmpeg" -v error -y -filter_complex "$graph${tiles}xstack=grid=$grid,format=rgb24" \
        -frames:v 1 -pred mixed -compression_level 9 "$root/docs/pictures/$file"
}

draw before-and-after.png 220:200:240:135 2 2x1 unfiltered taa
draw wheel.png 100:76:262:140 4 3x2 unfiltered dlaa fxaa mlaa smaa taa
draw street.png 100:76:700:370 4 3x2 unfiltered dlaa fxaa mlaa smaa taa
