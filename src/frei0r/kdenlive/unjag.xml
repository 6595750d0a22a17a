<?xml version="1.0"?>
<!-- SPDX-License-Identifier: LGPL-2.1-or-later -->
<!-- Kdenlive's entries for the plug-ins. MLT names their parameters by number. -->
<group>
    <effect tag="frei0r.unjag_dlaa" id="frei0r.unjag_dlaa" type="video">
        <name>DLAA anti-aliasing (unjag)</name>
        <description>Smooths jagged edges, one frame at a time. The fastest.</description>
        <author>unjag</author>
        <parameter type="list" name="2" default="default" paramlist="default;andreev;short;reference">
            <paramlistdisplay>default,andreev,short,reference</paramlistdisplay>
            <name>Preset</name>
        </parameter>
        <parameter type="constant" name="1" default="0" min="0" max="100" factor="100" decimals="1" suffix="%">
            <name>Threshold</name>
            <comment>Contrast below which a pixel is left alone. 0 takes the preset's.</comment>
        </parameter>
        <parameter type="animated" name="0" default="1" min="0" max="100" factor="100" suffix="%">
            <name>Strength</name>
        </parameter>
    </effect>
    <effect tag="frei0r.unjag_fxaa" id="frei0r.unjag_fxaa" type="video">
        <name>FXAA anti-aliasing (unjag)</name>
        <description>Smooths jagged edges, one frame at a time.</description>
        <author>unjag</author>
        <parameter type="list" name="2" default="default" paramlist="default;console;quality">
            <paramlistdisplay>default,console,quality</paramlistdisplay>
            <name>Preset</name>
        </parameter>
        <parameter type="constant" name="1" default="0" min="0" max="100" factor="100" decimals="1" suffix="%">
            <name>Threshold</name>
            <comment>Contrast below which a pixel is left alone. 0 takes the preset's.</comment>
        </parameter>
        <parameter type="animated" name="0" default="1" min="0" max="100" factor="100" suffix="%">
            <name>Strength</name>
        </parameter>
    </effect>
    <effect tag="frei0r.unjag_mlaa" id="frei0r.unjag_mlaa" type="video">
        <name>MLAA anti-aliasing (unjag)</name>
        <description>Smooths jagged edges, one frame at a time. The first to try.</description>
        <author>unjag</author>
        <parameter type="list" name="2" default="default" paramlist="default;reshetov;jimenez;hybrid;edge;saboteur">
            <paramlistdisplay>default,reshetov,jimenez,hybrid,edge,saboteur</paramlistdisplay>
            <name>Preset</name>
        </parameter>
        <parameter type="constant" name="1" default="0" min="0" max="100" factor="100" decimals="1" suffix="%">
            <name>Threshold</name>
            <comment>Contrast below which a pixel is left alone. 0 takes the preset's.</comment>
        </parameter>
        <parameter type="animated" name="0" default="1" min="0" max="100" factor="100" suffix="%">
            <name>Strength</name>
        </parameter>
    </effect>
    <effect tag="frei0r.unjag_smaa" id="frei0r.unjag_smaa" type="video">
        <name>SMAA anti-aliasing (unjag)</name>
        <description>Smooths jagged edges, one frame at a time. For clean diagonals.</description>
        <author>unjag</author>
        <parameter type="list" name="2" default="default" paramlist="default;low;medium;high;ultra">
            <paramlistdisplay>default,low,medium,high,ultra</paramlistdisplay>
            <name>Preset</name>
        </parameter>
        <parameter type="constant" name="1" default="0" min="0" max="100" factor="100" decimals="1" suffix="%">
            <name>Threshold</name>
            <comment>Contrast below which a pixel is left alone. 0 takes the preset's.</comment>
        </parameter>
        <parameter type="animated" name="0" default="1" min="0" max="100" factor="100" suffix="%">
            <name>Strength</name>
        </parameter>
    </effect>
    <effect tag="frei0r.unjag_taa" id="frei0r.unjag_taa" type="video">
        <name>TAA anti-aliasing (unjag)</name>
        <description>Steadies crawling edges with the help of earlier frames. Slower; render without parallel processing.</description>
        <author>unjag</author>
        <parameter type="list" name="2" default="live" paramlist="live">
            <paramlistdisplay>live</paramlistdisplay>
            <name>Preset</name>
        </parameter>
        <parameter type="constant" name="1" default="0" min="0" max="100" factor="100" decimals="1" suffix="%">
            <name>Threshold</name>
            <comment>Contrast below which a pixel is left alone. 0 takes the preset's.</comment>
        </parameter>
        <parameter type="animated" name="0" default="1" min="0" max="100" factor="100" suffix="%">
            <name>Strength</name>
        </parameter>
    </effect>
</group>
