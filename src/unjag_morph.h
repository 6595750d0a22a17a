/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The morphological methods, MLAA and SMAA. Part of unjag.h, which is the header to include.
 *
 * They mark the borders between pixels that differ, join them into straight runs, read the shape of
 * each run from the edges that cross its ends, and blend by the area under the line that the shape
 * implies. The variants are settings of one method, so they mix freely. */

#ifndef UNJAG_MORPH_H
#define UNJAG_MORPH_H

/* Alpha counts in both. */
typedef enum UnjagEdges {
    UNJAG_EDGES_LUMA,
    UNJAG_EDGES_COLOR,
} UnjagEdges;

/* What is done with the depth, ID and normal buffers of UnjagSideInputs, if there are any. */
typedef enum UnjagGeometry {
    UNJAG_GEOMETRY_PREDICATE, /* their edges lower the threshold, which is raised elsewhere */
    UNJAG_GEOMETRY_EDGES,     /* their edges are the only ones */
    UNJAG_GEOMETRY_MATERIAL,  /* ID's edges raise the threshold; the others' join those of colour */
} UnjagGeometry;

/* What an end means that is crossed on both sides. */
typedef enum UnjagJunctions {
    UNJAG_JUNCTIONS_IGNORE,
    UNJAG_JUNCTIONS_STEP, /* whichever makes a Z with the other end */
    UNJAG_JUNCTIONS_BLUR, /* both, so that a thicket of edges is softened */
} UnjagJunctions;

/* What a pixel does that several runs pass. */
typedef enum UnjagOverlap {
    UNJAG_OVERLAP_ADD,
    UNJAG_OVERLAP_AVERAGE,   /* of their blends, weighted by area */
    UNJAG_OVERLAP_STRONGEST, /* the same, on the axis that has the largest area */
    UNJAG_OVERLAP_LONGEST,   /* the axis that has the longest run; horizontal in a tie */
} UnjagOverlap;

#define UNJAG_MAX_DIAGONAL 32

/* The defaults are the preset's. Fractions are 0 to 1. */
typedef struct UnjagMorphParams {
    UnjagCommon common;
    UnjagEdges edges;

    /* The share of the threshold that follows brightness. Higher finds edges in the dark, and more
     * of its noise. */
    float relative;

    /* The share of the contrast of the parallel edges on either side that an edge must exceed
     * besides the threshold. Higher spares fonts and outlines, and leaves wires jagged. */
    float tolerance;

    /* An edge with less than this share of the strongest contrast beside it is dropped, so that it
     * does not cut up the run that the eye follows. */
    float adaptation;

    /* The precision that edges are found at, 4 to 12 bits. */
    int bits;

    /* How far to look for each end of a run, up to UNJAG_MAX_SIZE pixels; 0 means no limit. Time
     * does not depend on it. */
    int search;

    /* Nonzero: a run ends at any edge that crosses it. */
    int split;

    /* Nonzero: a run that is crossed at one end only slopes all the way to the other, and not to
     * its middle. That suits long edges, and rounds off rectangles more. */
    int whole_runs;

    UnjagJunctions junctions;
    UnjagOverlap overlap;

    /* How many steps to follow a diagonal each way, up to UNJAG_MAX_DIAGONAL. 0 treats its steps
     * one by one, which is faster and makes it a little soft and wavy. */
    int diagonal;

    /* How much of its blend the end of a run keeps where it is a real corner. 0 keeps corners
     * sharp. */
    float rounding;

    /* How much to weaken the blend at edges that are faint or have in-between values already.
     * Higher keeps smooth text crisp. */
    float restraint;

    /* Milliseconds that a picture may take, or 0 for no limit. The threshold rises while pictures
     * take longer. This is the one parameter that makes the output vary from run to run. */
    float budget;

    UnjagGeometry geometry;

    /* The difference in depth that makes an edge, as a share of the distance. Lower finds creases,
     * and surfaces seen at a grazing angle. */
    float depth_threshold;

    /* Nonzero: the true edge crosses a step where that makes the pixels beside it equally bright,
     * judged from 6 bits of luma, and not at half its height. Takes a byte a pixel. */
    int stitch;

    /* The angle between normals that makes an edge, 0 to 180 degrees. Lower finds shallower
     * creases, and takes tight curves and bump maps for edges. Default 20. */
    float normal_threshold;

    int reserved[6];
} UnjagMorphParams;

typedef UnjagMorphParams UnjagMlaaParams, UnjagSmaaParams;

typedef enum UnjagMlaaPreset {
    UNJAG_MLAA_DEFAULT,
    UNJAG_MLAA_RESHETOV, /* Reshetov 2009 */
    UNJAG_MLAA_JIMENEZ,  /* Jimenez and others 2011 */
    UNJAG_MLAA_HYBRID,   /* Demoreuille 2011 */
    UNJAG_MLAA_EDGE,     /* PlayStation Edge MLAA */
    UNJAG_MLAA_SABOTEUR, /* SPUAA */
} UnjagMlaaPreset;

int unjag_mlaa_defaults(UnjagMlaaParams *params, UnjagMlaaPreset preset);
int unjag_mlaa_open(UnjagFilter **filter, const UnjagHost *host, const UnjagFormat *format,
                    const UnjagMlaaParams *params);

/* All but the default are those of Jimenez and others 2012. */
typedef enum UnjagSmaaPreset {
    UNJAG_SMAA_DEFAULT,
    UNJAG_SMAA_LOW,
    UNJAG_SMAA_MEDIUM,
    UNJAG_SMAA_HIGH,
    UNJAG_SMAA_ULTRA,
} UnjagSmaaPreset;

int unjag_smaa_defaults(UnjagSmaaParams *params, UnjagSmaaPreset preset);
int unjag_smaa_open(UnjagFilter **filter, const UnjagHost *host, const UnjagFormat *format,
                    const UnjagSmaaParams *params);

#endif
