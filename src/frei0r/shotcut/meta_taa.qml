// SPDX-License-Identifier: LGPL-2.1-or-later

Entry {
    name: "TAA anti-aliasing (unjag)"
    mlt_service: "frei0r.unjag_taa"
    property var presetNames: ["live"]
}
