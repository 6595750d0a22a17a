#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: make-deb.sh
# Packs what install.sh installs into BUILD/dist. DEBFULLNAME and DEBEMAIL name the maintainer.

source "$(dirname "$0")/common.sh"

: "${BUILD:?} ${VERSION:?} ${SONAME:?}"
command -v dpkg-shlibdeps >/dev/null || die "make deb needs Debian's dpkg-dev"
maintainer="${DEBFULLNAME:-unjag} <${DEBEMAIL:-unjag@example.org}>"
architecture=$(dpkg --print-architecture)
libdir=usr/lib/$(dpkg-architecture -q DEB_HOST_MULTIARCH)
ffmpeg=$("$BUILD/bin/ffmpeg" -version | awk 'NR == 1 { print $3 }')

mkdir -p "$BUILD/dist"
deb=$(realpath "$BUILD/dist")/unjag_${VERSION}_$architecture.deb
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
umask 022

# dpkg-shlibdeps expects the layout of a source package.
DESTDIR=$work/debian/unjag PREFIX=/usr LIBDIR=/$libdir FREI0RDIR=/usr/lib/frei0r-1 SHOTCUTDIR='' \
    scripts/install.sh add library frei0r programs
cd "$work/debian/unjag"
mkdir -p DEBIAN usr/share/lintian/overrides

binaries=(usr/bin/unjag-* "$libdir/$SONAME".* usr/lib/frei0r-1/*.so)
strip --strip-unneeded --remove-section=.comment "${binaries[@]}"
strip --strip-debug --remove-section=.comment "$libdir/libunjag.a"

gzip -9n usr/share/man/man1/unjag.1
for link in usr/share/man/man1/unjag-*.1; do
    rm "$link"
    ln -s unjag.1.gz "$link.gz"
done

rm usr/share/doc/unjag/LICENSE
cat >usr/share/doc/unjag/copyright <<END
unjag is Copyright $(date +%Y) its authors, under the GNU Lesser General Public
License, version 2.1 or later: see /usr/share/common-licenses/LGPL-2.1.

unjag-ffmpeg and unjag-ffprobe also hold FFmpeg $ffmpeg, Copyright the FFmpeg
developers, whose source is at https://ffmpeg.org/releases/. They are built
with its GPL parts and with libx264, so each as a whole is under the GNU
General Public License, version 2 or later: see
/usr/share/common-licenses/GPL-2.

/usr/share/unjag-chart holds dygraphs, Copyright Dan Vanderkam and others,
under the MIT licence that the head of its script names.
END
gzip -9n >usr/share/doc/unjag/changelog.gz <<END
unjag ($VERSION) unstable; urgency=medium

  * unjag $VERSION with FFmpeg $ffmpeg.

 -- $maintainer  $(date -R)
END
cat >usr/share/lintian/overrides/unjag <<END
# libavfilter has no plug-in interface, so the filters need an FFmpeg of their own.
unjag: embedded-library * [usr/bin/unjag-ff*]
# One package holds the library and the programs.
unjag: package-name-doesnt-match-sonames
unjag: link-to-shared-library-in-wrong-package
END

echo "libunjag ${SONAME##*.} unjag (>= $VERSION)" >DEBIAN/shlibs
echo "activate-noawait ldconfig" >DEBIAN/triggers
find usr -type f -print0 | sort -z | xargs -0 md5sum >DEBIAN/md5sums
touch ../control
depends=$(cd "$work" && dpkg-shlibdeps --warnings=0 -O "${binaries[@]/#/debian/unjag/}")
cat >DEBIAN/control <<END
Package: unjag
Version: $VERSION
Architecture: $architecture
Maintainer: $maintainer
Installed-Size: $(du -sk usr | cut -f1)
Depends: ${depends#*=}, python3 (>= 3.9), python3-numpy, fonts-dejavu-core
Recommends: parallel
Suggests: openssh-client, rsync
Section: video
Priority: optional
Description: anti-aliasing for recorded video
 Filters that smooth the jagged edges and flicker of game captures and renders.
 This package has an FFmpeg with those filters, as unjag-ffmpeg; the unjag
 command; frei0r plug-ins for video editors; and libunjag with its headers.
END

dpkg-deb --root-owner-group -Zxz -z2 --build . "$deb" >/dev/null
say "DONE $deb"
