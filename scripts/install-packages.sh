#!/bin/sh
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: install-packages.sh GROUP...
# Installs what is missing of these groups of packages.txt, or names it where that is not allowed.
# It removes nothing and starts no server.

# shellcheck disable=SC2086 # lists of packages are split into words
. "$(dirname "$0")/common.sh"
set -f

wanted() {
    for group; do
        sed -n "s/^$group //p" "$root/scripts/packages.txt"
    done | tr ' ' '\n' | sort -u
}

# A package also counts when another provides it, as gcc does the cross compiler's name on arm64.
installed() {
    dpkg-query -W -f '${db:Status-Status} ${Architecture} ${Package}, ${Provides}\n' |
        sed -nE "s/ \([^)]*\)//g; s/^installed (all|$(dpkg --print-architecture)) //p" |
        tr -s ', ' '\n' | xargs
}

advise_without_apt() {
    commands=$(grep '^[a-z]' "$root/scripts/packages-elsewhere.txt")
    for manager in brew dnf pacman; do
        have $manager && commands=$(echo "$commands" | grep "^$manager") && break
    done
    say "There is no apt here, so nothing is installed for you. If a step fails, these are needed:"
    echo "$commands" | sed 's/^[a-z]* */  /' >&2
}

do_without() {
    say "Going on without these, which add encoders, features or tests: $*"
}

advise() {
    [ "$needed" ] || { do_without $optional && exit 0; }
    die "$1. Install them with" \
        "  sudo apt-get install --no-install-recommends$needed" \
        "or, if you have them from elsewhere, run make with PACKAGES=no." \
        ${optional:+"These are optional:$optional"}
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

apt() {
    as_root env DEBIAN_FRONTEND=noninteractive NEEDRESTART_SUSPEND=1 \
        apt-get -qq -o DPkg::Lock::Timeout=300 "$@" >&2
}

add() {
    apt install -y --no-install-recommends --no-remove "$@"
}

# Not a name that some other package provides: Ubuntu's for chromium would bring snapd.
is_offered() {
    apt-cache policy "$1" | grep -q 'Candidate: [0-9]'
}

# The tests run a server of their own. The system's stays off for as long as this file exists.
keep_sshd_off() {
    say "Writing /etc/ssh/sshd_not_to_be_run, which keeps the SSH server from starting."
    as_root mkdir -p /etc/ssh
    as_root touch /etc/ssh/sshd_not_to_be_run
}

if ! have apt-get || ! have dpkg-query; then
    advise_without_apt
    exit 0
fi

present=" $(installed) " needed='' optional=''
for package in $(wanted "$@"); do
    case "$present$needed " in
    *" ${package%\?} "*) ;;
    *) case $package in
        *\?) optional="$optional ${package%\?}" ;;
        *) needed="$needed $package" ;;
        esac ;;
    esac
done
[ "$needed$optional" ] || exit 0

# sudo may ask for a password only where someone can type it.
[ "$(id -u)" = 0 ] || sudo -n true 2>/dev/null || { [ -t 2 ] && have sudo && sudo -v; } ||
    advise "packages are missing and this user may not install them"

say "APT $needed$optional"
# One unreachable source fails the update, though the others may have all that is needed.
apt update || true

offered=''
for package in $optional; do
    if is_offered "$package"; then offered="$offered $package"; else do_without "$package"; fi
done
case "$needed$offered " in
' ') exit 0 ;;
*' openssh-server '*) keep_sshd_off ;;
esac
add $needed $offered && exit 0

# One package that conflicts with what is here fails the whole install.
[ -z "$needed" ] || add $needed || advise "apt could not install the missing packages"
for package in $offered; do
    add "$package" || do_without "$package"
done
