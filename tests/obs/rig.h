/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The plug-in in real libobs. A scene holds one source, at its own size in the canvas's corner. The
 * graphics thread draws a frame only when a test asks, so no result depends on the clock. */

#ifndef UNJAG_TESTS_RIG_H
#define UNJAG_TESTS_RIG_H

#include <obs.h>

#include "../support/harness.h"
#include "unjag.h"

#define CANVAS_WIDTH  128
#define CANVAS_HEIGHT 96

/* What the manual promises, in frames. */
#define DELAY 3

/* Premultiplied RGBA: bytes in GS_CS_SRGB, and linear floats in other spaces. */
typedef struct Image {
    int width, height;
    enum gs_color_space space;
    void *data;
} Image;

typedef enum SourceKind {
    SOURCE_TEXTURE, /* draws a texture with an effect of its own, as a game capture does */
    SOURCE_PLAIN,   /* draws with the effect that it is given */
    SOURCE_ASYNC,   /* sends frames, as a camera does */
    SOURCE_SCENE,   /* a scene that holds the first kind */
} SourceKind;

typedef struct Rig {
    obs_scene_t *scene;
    obs_sceneitem_t *item;
    obs_source_t *source; /* what filters are added to */
    obs_source_t *input;  /* what shows the images */
} Rig;

extern Rig rig;

/* ---- rig.c ---- */

void rig_start(const char *plugin);
void rig_stop(void);

/* Replaces the scene and clears the log. The canvas is made for this space. */
void rig_new_scene(SourceKind kind, enum gs_color_space space);

/* Settings are JSON. The source holds the only reference. */
obs_source_t *rig_add_filter(const char *settings);
void rig_update(obs_source_t *filter, const char *settings);

/* Has OBS draw one frame, lets the plug-in's threads run out of work, and returns the part of the
 * canvas that the image covers. */
Image rig_step(const Image *image);

/* Lets OBS draw at its own pace, or stops it after a frame. */
void rig_run_freely(bool is_free);

/* Waits until what was released has been destroyed. */
void rig_finish_destroying(void);

/* Lines of the log with this text in them. */
int rig_logged(const char *text);

/* Lines of any origin that are errors, and warnings of the plug-in's. */
int rig_complaints(void);

/* ---- sources.c ---- */

void sources_register(void);
obs_source_t *source_new(SourceKind kind);
void source_show(obs_source_t *source, const Image *image);

/* ---- threads.c: those of the plug-in ---- */

int threads_count(void);
void threads_wait_until_idle(void);

/* Stops them where they are, which is the slowest that a filter can be. */
void threads_freeze(void);
void threads_thaw(void);

/* ---- images.c ---- */

typedef struct Preset {
    const char *filter, *name;
    int value; /* of the library's enum */
} Preset;

Image image_new(int width, int height, enum gs_color_space space);

/* Frames of the moving city. */
Image *images_of_city(int width, int height, int count);

/* The library's own results for `count` pictures of a format, one after another. */
void library_run(const Preset *preset, float strength, const UnjagFormat *format,
                 const UnjagPicture *dst, const UnjagPicture *src, int count);

/* The same for 8-bit images. Fails if the first is not changed. */
Image *images_filtered(const Preset *preset, float strength, const Image *images, int count);

UnjagPicture picture_new(const UnjagFormat *format);

/* The library's plane for each sample of a pixel. */
extern const int planes[4];

bool images_equal(const Image *a, const Image *b);

#endif
