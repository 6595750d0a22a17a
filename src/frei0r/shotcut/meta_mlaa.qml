// SPDX-License-Identifier: LGPL-2.1-or-later

Entry {
    name: "MLAA anti-aliasing (unjag)"
    mlt_service: "frei0r.unjag_mlaa"
    property var presetNames: ["default", "reshetov", "jimenez", "hybrid", "edge", "saboteur"]
}
