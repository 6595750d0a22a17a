# SPDX-License-Identifier: LGPL-2.1-or-later
# shellcheck shell=sh disable=SC2154 # make_work_folder sets $work

# Downloading upstream tarballs from Debian's mirror, into $work. apt checks the index's signature
# and each tarball's hash. Its sources and lists are private, so this needs no root and leaves the
# system's apt as it was.

keyring=${DEBIAN_KEYRING:-/usr/share/keyrings/debian-archive-keyring.gpg}

# apt learns a source's origin from its lists. While it has none, a suite of the system's own name
# is the best sign.
# shellcheck disable=SC2016 # apt expands these
debian_mirror() {
    {
        apt-get indextargets --format '$(REPO_URI)|$(ORIGIN)|$(LABEL)' | sed -n 's/|Debian|Debian$//p'
        grep -qsx ID=debian /etc/os-release &&
            apt-get indextargets --no-release-info --format '$(REPO_URI)|$(RELEASE)|$(COMPONENT)' |
            sed -n "s/|$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)|main\$//p"
    } | sed -n 1p
}

# Sets $mirror, or fails.
find_debian() {
    { have apt-get && [ -f "$keyring" ]; } || return
    mirror=${DEBIAN_MIRROR:-$(debian_mirror)}
    if [ -z "$mirror" ]; then
        say "apt has no mirror of Debian; DEBIAN_MIRROR= names one."
        return 1
    fi
}

# usage: private_apt get|cache ARGUMENT...
private_apt() (
    program=apt-$1
    shift
    cd "$work" && "$program" -qq -o "Dir::Etc::SourceList=$work/sources.list" \
        -o Dir::Etc::SourceParts=/dev/null -o "Dir::State::Lists=$work/lists" \
        -o "Dir::Cache=$work/cache" -o "APT::Sandbox::User=$(id -un)" "$@"
)

# $1: suite
read_debian_index() {
    say "GET  Debian's index of $1"
    mkdir -p "$work/lists/partial" "$work/cache/archives/partial"
    echo "deb-src [signed-by=$keyring] $mirror $1 main" >"$work/sources.list"
    private_apt get update >&2
}

# usage: get_debian_source PACKAGE[=VERSION]...
get_debian_source() {
    private_apt get source --download-only --tar-only --only-source "$@" >&2
}
