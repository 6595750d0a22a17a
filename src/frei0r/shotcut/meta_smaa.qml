// SPDX-License-Identifier: LGPL-2.1-or-later

Entry {
    name: "SMAA anti-aliasing (unjag)"
    mlt_service: "frei0r.unjag_smaa"
    property var presetNames: ["default", "low", "medium", "high", "ultra"]
}
