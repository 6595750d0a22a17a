// SPDX-License-Identifier: LGPL-2.1-or-later

// What the entries in Shotcut's list of filters share. It reads each meta_*.qml.

import QtQuick 2.0
import org.shotcut.qml 1.0

Metadata {
    type: Metadata.Filter
    qml: "panel.qml"

    keyframes {
        allowAnimateIn: true
        allowAnimateOut: true
        simpleProperties: ["0"]
        parameters: [
            Parameter {
                name: "Strength"
                property: "0"
                isCurve: true
                minimum: 0
                maximum: 1
            }
        ]
    }
}
