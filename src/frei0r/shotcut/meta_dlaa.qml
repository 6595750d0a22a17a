// SPDX-License-Identifier: LGPL-2.1-or-later

Entry {
    name: "DLAA anti-aliasing (unjag)"
    mlt_service: "frei0r.unjag_dlaa"
    property var presetNames: ["default", "andreev", "short", "reference"]
}
