/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Preloaded into a game that uses SDL 2 and OpenGL 1 or 2, records it with and without aliasing.
 *
 * The game draws into a framebuffer several times as wide and high as the crop, with the mip levels
 * of its own size. A pixel's centre sample is what the game would have shown, and the mean of all
 * its samples in linear light is the truth. The clock advances by one frame at each buffer swap.
 *
 * record.py passes the settings in the environment:
 *
 *   TAKE_PREFIX    PREFIX.aliased.rgb and PREFIX.truth.rgb are written, as rgb24
 *   TAKE_WIDTH, TAKE_HEIGHT, TAKE_LEFT, TAKE_BOTTOM    the crop
 *   TAKE_GRID      samples across a pixel; odd, and 1 gives a quick look at a scene
 *   TAKE_FPS, TAKE_SKIP, TAKE_FRAMES    the rate, and the frames to pass over and to keep
 *   TAKE_TEXTURES  "mipmap" leaves the game's filter; "linear" and "nearest" replace it
 *   TAKE_KEYS      pairs of a frame number and an SDL key code, which is held from then on */

#define _GNU_SOURCE
#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>
#include <GL/glext.h>
#include <dlfcn.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The function that ours of the same name hides. */
#define REAL(name) ((__typeof__(&name))real_gl(#name))

static int width, height, left, bottom, grid, fps, skip, frames;
static GLint texture_filter; /* 0 leaves the game's */
static char *keys;

static int frame;
static GLuint framebuffer;

static void fail(const char *problem, const char *subject)
{
    fprintf(stderr, "supersample: %s %s\n", problem, subject);
    _exit(1);
}

static char *setting(const char *name)
{
    char *value = getenv(name);
    if (!value)
        fail("the environment lacks", name);
    return value;
}

__attribute__((constructor)) static void read_settings(void)
{
    const char *textures = setting("TAKE_TEXTURES");

    width = atoi(setting("TAKE_WIDTH"));
    height = atoi(setting("TAKE_HEIGHT"));
    left = atoi(setting("TAKE_LEFT"));
    bottom = atoi(setting("TAKE_BOTTOM"));
    grid = atoi(setting("TAKE_GRID"));
    fps = atoi(setting("TAKE_FPS"));
    skip = atoi(setting("TAKE_SKIP"));
    frames = atoi(setting("TAKE_FRAMES"));
    keys = setting("TAKE_KEYS");
    if (strcmp(textures, "mipmap") != 0)
        texture_filter = strcmp(textures, "nearest") != 0 ? GL_LINEAR : GL_NEAREST;
}

static void *real_gl(const char *name)
{
    static void *library;
    if (!library)
        library = dlopen("libGL.so.1", RTLD_NOW);
    void *function = library ? dlsym(library, name) : NULL;
    if (!function)
        fail("libGL.so.1 lacks", name);
    return function;
}

void glViewport(GLint x, GLint y, GLsizei w, GLsizei h)
{
    REAL(glViewport)((x - left) * grid, (y - bottom) * grid, w * grid, h * grid);
}

void glScissor(GLint x, GLint y, GLsizei w, GLsizei h)
{
    REAL(glScissor)((x - left) * grid, (y - bottom) * grid, w * grid, h * grid);
}

void glLineWidth(GLfloat pixels)
{
    REAL(glLineWidth)(pixels * grid);
}

void glTexEnvf(GLenum target, GLenum pname, GLfloat param)
{
    REAL(glTexEnvf)(target, pname, pname == GL_TEXTURE_LOD_BIAS ? param + log2f(grid) : param);
}

void glTexParameteri(GLenum target, GLenum pname, GLint param)
{
    const int is_filter = pname == GL_TEXTURE_MIN_FILTER || pname == GL_TEXTURE_MAG_FILTER;
    REAL(glTexParameteri)(target, pname, is_filter && texture_filter ? texture_filter : param);
}

void glTexParameterf(GLenum target, GLenum pname, GLfloat param)
{
    const int is_filter = pname == GL_TEXTURE_MIN_FILTER || pname == GL_TEXTURE_MAG_FILTER;
    REAL(glTexParameterf)(target, pname, is_filter && texture_filter ? texture_filter : param);
}

/* The window's buffers are replaced by ours. */
void glDrawBuffer(GLenum mode)
{
    (void)mode;
}

void glBindFramebuffer(GLenum target, GLuint id)
{
    REAL(glBindFramebuffer)(target, id ? id : framebuffer);
}

/* Frames that are passed over cost the game's logic only. */
void glDrawElements(GLenum mode, GLsizei count, GLenum type, const GLvoid *indices)
{
    if (frame >= skip)
        REAL(glDrawElements)(mode, count, type, indices);
}

void *SDL_GL_GetProcAddress(const char *name)
{
    static const struct {
        const char *name;
        void *function;
    } ours[] = {
        {"glViewport", glViewport},
        {"glScissor", glScissor},
        {"glLineWidth", glLineWidth},
        {"glTexEnvf", glTexEnvf},
        {"glTexParameteri", glTexParameteri},
        {"glTexParameterf", glTexParameterf},
        {"glDrawBuffer", glDrawBuffer},
        {"glBindFramebuffer", glBindFramebuffer},
        {"glBindFramebufferEXT", glBindFramebuffer},
        {"glDrawElements", glDrawElements},
    };
    for (size_t i = 0; i < sizeof(ours) / sizeof(*ours); i++)
        if (!strcmp(name, ours[i].name))
            return ours[i].function;
    return ((void *(*)(const char *))dlsym(RTLD_NEXT, "SDL_GL_GetProcAddress"))(name);
}

/* Milliseconds. They also creep on within a frame, for a game that spins on the clock. */
uint32_t SDL_GetTicks(void)
{
    static int calls, last_frame;
    if (last_frame != frame)
        calls = 0;
    last_frame = frame;
    return 1000 + frame * 1000LL / fps + ++calls / 20000;
}

/* std::chrono::steady_clock::now(), in nanoseconds: SuperTuxKart's clock. */
int64_t _ZNSt6chrono3_V212steady_clock3nowEv(void)
{
    return SDL_GetTicks() * 1000000LL;
}

/* The same spawn points and the same fights at every run. */
void srand(unsigned seed)
{
    (void)seed;
    srandom(1);
}

static void press_due_keys(void)
{
    /* SDL_Event as 32-bit words, to do without SDL's headers. */
    enum {
        TYPE = 0,
        STATE = 3,
        KEY_CODE = 5,
        WORDS = 14,
        KEY_DOWN = 0x300
    };
    int (*const push_event)(void *) = (int (*)(void *))dlsym(RTLD_NEXT, "SDL_PushEvent");

    while (*keys && atoi(keys) <= frame) {
        uint32_t event[WORDS] = {[TYPE] = KEY_DOWN, [STATE] = 1};
        strtol(keys, &keys, 10);
        event[KEY_CODE] = strtol(keys, &keys, 10);
        push_event(event);
    }
}

static float srgb_to_linear(int code)
{
    const float v = code / 255.f;
    return v <= .04045f ? v / 12.92f : powf((v + .055f) / 1.055f, 2.4f);
}

static int linear_to_srgb(float v)
{
    return lrintf(255 * (v <= .0031308f ? v * 12.92f : 1.055f * powf(v, 1 / 2.4f) - .055f));
}

static FILE *open_output(const char *kind)
{
    char path[4096];
    snprintf(path, sizeof(path), "%s.%s.rgb", setting("TAKE_PREFIX"), kind);
    FILE *file = fopen(path, "ab");
    if (!file)
        fail("cannot write", path);
    return file;
}

static void write_frame(void)
{
    const size_t stride = (size_t)width * grid * 4;
    uint8_t *samples = malloc(stride * height * grid);
    FILE *aliased = open_output("aliased"), *truth = open_output("truth");
    float linear[256];

    if (!samples)
        fail("no memory for", "a frame");
    for (int code = 0; code < 256; code++)
        linear[code] = srgb_to_linear(code);

    glReadPixels(0, 0, width * grid, height * grid, GL_RGBA, GL_UNSIGNED_BYTE, samples);
    for (int y = height - 1; y >= 0; y--) {
        for (int x = 0; x < width; x++) {
            for (int channel = 0; channel < 3; channel++) {
                const uint8_t *first = samples + y * grid * stride + x * grid * 4 + channel;
                float sum = 0;
                for (int j = 0; j < grid; j++)
                    for (int i = 0; i < grid; i++)
                        sum += linear[first[j * stride + i * 4]];
                putc_unlocked(first[grid / 2 * (stride + 4)], aliased);
                putc_unlocked(linear_to_srgb(sum / (grid * grid)), truth);
            }
        }
    }
    free(samples);
    if (fclose(aliased) || fclose(truth))
        fail("cannot write to", setting("TAKE_PREFIX"));
}

static void attach(GLenum attachment, GLenum format)
{
    GLuint buffer;
    glGenRenderbuffers(1, &buffer);
    glBindRenderbuffer(GL_RENDERBUFFER, buffer);
    glRenderbufferStorage(GL_RENDERBUFFER, format, width * grid, height * grid);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, buffer);
}

static void make_framebuffer(void)
{
    GLint active_unit;

    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    attach(GL_COLOR_ATTACHMENT0, GL_RGBA8);
    attach(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8);

    /* Our glTexEnvf adds the bias. */
    glGetIntegerv(GL_ACTIVE_TEXTURE, &active_unit);
    for (int unit = 0; unit < 4; unit++) {
        glActiveTexture(GL_TEXTURE0 + unit);
        glTexEnvf(GL_TEXTURE_FILTER_CONTROL, GL_TEXTURE_LOD_BIAS, 0);
    }
    glActiveTexture(active_unit);
}

void SDL_GL_SwapWindow(void *window)
{
    (void)window;
    if (frame >= skip)
        write_frame();
    if (++frame == skip + frames)
        _exit(0);

    /* A game may make a new context after its first frames. */
    if (!framebuffer || !glIsFramebuffer(framebuffer))
        make_framebuffer();
    (frame >= skip ? glDisable : glEnable)(GL_RASTERIZER_DISCARD);
    press_due_keys();
}
