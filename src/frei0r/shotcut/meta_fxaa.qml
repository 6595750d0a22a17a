// SPDX-License-Identifier: LGPL-2.1-or-later

Entry {
    name: "FXAA anti-aliasing (unjag)"
    mlt_service: "frei0r.unjag_fxaa"
    property var presetNames: ["default", "console", "quality"]
}
