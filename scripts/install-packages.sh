#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: install-packages.sh GROUP...
# Installs what is missing of these groups of packages.txt, or names it where that is not allowed.

source "$(dirname "$0")/common.sh"

wanted() {
    local group
    for group; do
        sed -n "s/^$group //p" "$root/scripts/packages.txt"
    done | tr ' ' '\n' | sort -u
}

# A package also counts when another provides it, as gcc does the cross compiler's name on arm64.
installed() {
    dpkg-query -W -f '${db:Status-Status} ${Package}, ${Provides}\n' |
        sed -n 's/ ([^)]*)//g; s/^installed //p' | tr -s ', ' '\n' | sort -u
}

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    say "There is no apt here. If a step fails, install what your system has for these of Debian:" \
        "  $(wanted "$@" | tr -d '?' | sort -u | xargs)"
    exit 0
fi

mapfile -t missing < <(comm -23 <(wanted "$@" | grep -v '?$') <(installed))
mapfile -t optional < <(comm -23 <(wanted "$@" | sed -n 's/?$//p' | sort) <(installed))
((${#missing[@]} + ${#optional[@]})) || exit 0

do_without() {
    say "Going on without these, which add encoders or features: $*"
}

advise() {
    ((${#missing[@]})) || { do_without "${optional[@]}" && exit 0; }
    die "$1. Install them with" \
        "  sudo apt-get install --no-install-recommends ${missing[*]} ${optional[*]}" \
        "or, if you have them from elsewhere, run make with PACKAGES=no."
}

apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
if ((EUID != 0)); then
    # sudo may ask for a password only where someone can type it.
    sudo -n true 2>/dev/null || { [[ -t 2 ]] && command -v sudo >/dev/null && sudo -v; } ||
        advise "packages are missing and this user may not install them"
    apt=(sudo "${apt[@]}")
fi

add() {
    "${apt[@]}" install -y --no-install-recommends "$@" >&2
}

say "APT  ${missing[*]} ${optional[*]}"
# One unreachable source fails the update, though the others may have all that is needed.
"${apt[@]}" update || true
add "${missing[@]}" "${optional[@]}" && exit 0

# One name that this release of the system lacks fails the whole install.
((${#missing[@]} == 0)) || add "${missing[@]}" || advise "apt could not install the missing packages"
for package in "${optional[@]}"; do
    add "$package" || do_without "$package"
done
