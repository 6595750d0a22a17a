// SPDX-License-Identifier: LGPL-2.1-or-later

// The settings of any of the plug-ins. Shotcut provides `filter`, `metadata` and `producer`.

import QtQuick 2.12
import QtQuick.Controls 2.12
import QtQuick.Layouts 1.12
import Shotcut.Controls 1.0 as Shotcut

Shotcut.KeyframableFilter {
    // MLT names the parameters by number.
    readonly property string strength: "0"
    readonly property string threshold: "1"
    readonly property string preset: "2"

    function showFilter() {
        blockUpdate = true;
        presetBox.currentIndex = Math.max(presetBox.find(filter.get(preset)), 0);
        strengthSlider.value = 100 * filter.getDouble(strength, getPosition());
        thresholdSlider.value = 100 * filter.getDouble(threshold);
        keyframesButton.checked = !(filter.animateIn > 0 || filter.animateOut > 0)
            && filter.keyframeCount(strength) > 0;
        strengthSlider.enabled = isSimpleKeyframesActive();
        blockUpdate = false;
    }

    // A null position rewrites the fades after the clip or their lengths have changed.
    function storeStrength(position) {
        updateFilter(strength, strengthSlider.value / 100, keyframesButton, position);
    }

    width: 350
    height: 120
    keyframableParameters: [strength]
    startValues: [0]
    middleValues: [1]
    endValues: [0]

    Component.onCompleted: {
        if (filter.isNew) {
            filter.set(strength, 1);
            filter.set(threshold, 0);
            filter.set(preset, metadata.presetNames[0]);
        }
        showFilter();
    }

    Connections {
        target: producer
        function onPositionChanged() { showFilter(); }
    }

    Connections {
        target: filter
        function onChanged() { showFilter(); }
        function onPropertyChanged() { showFilter(); }
        function onInChanged() { storeStrength(null); }
        function onOutChanged() { storeStrength(null); }
        function onAnimateInChanged() { storeStrength(null); }
        function onAnimateOutChanged() { storeStrength(null); }
    }

    GridLayout {
        anchors { left: parent.left; right: parent.right; top: parent.top; margins: 8 }
        columns: 4

        Label {
            text: "Preset"
            Layout.alignment: Qt.AlignRight
        }
        Shotcut.ComboBox {
            id: presetBox
            model: metadata.presetNames
            Layout.columnSpan: 3
            onActivated: filter.set(preset, currentText)
        }

        Label {
            text: "Strength"
            Layout.alignment: Qt.AlignRight
        }
        Shotcut.SliderSpinner {
            id: strengthSlider
            maximumValue: 100
            suffix: " %"
            onValueChanged: storeStrength(getPosition())
        }
        Shotcut.UndoButton {
            onClicked: strengthSlider.value = 100
        }
        Shotcut.KeyframesButton {
            id: keyframesButton
            onToggled: toggleKeyframes(checked, strength, strengthSlider.value / 100)
        }

        Label {
            text: "Threshold"
            Layout.alignment: Qt.AlignRight
            Shotcut.HoverTip {
                text: "Contrast below which a pixel is left alone. 0 takes the preset's."
            }
        }
        Shotcut.SliderSpinner {
            id: thresholdSlider
            maximumValue: 100
            decimals: 1
            suffix: " %"
            onValueChanged: if (!blockUpdate) filter.set(threshold, value / 100)
        }
        Shotcut.UndoButton {
            onClicked: thresholdSlider.value = 0
        }
    }
}
