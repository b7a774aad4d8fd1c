/* Draws each frame with cairo over a backdrop that is drawn once, and maps it to a fixed palette.
 * A pixel that has not changed is written as transparent, which compresses to almost nothing. */
#include "cli/pictures/animation.h"

#include <gif_lib.h>
#include <math.h>

#include "cli/pictures/picture.h"

#define LONGEST_SIDE    720.0 /* pixels */
#define FOOTER_HEIGHT   44.0
#define PICTURE_SECONDS 0.1  /* how long each picture is shown, about */
#define DEFAULT_SECONDS 30.0 /* the longest animation, unless a speed is given */
#define WALKING_SPEED   0.1  /* m/s; slower agents are drawn grey */

enum {
    HUES = 12,
    SHADES = 14, /* of each hue, towards the ground, for the edges of discs */
    COLOURS = 256,
    UNCHANGED = COLOURS - 1,
    LOOKUP_BITS = 6,    /* of each channel */
    SHORTEST_DELAY = 2, /* hundredths of a second; browsers slow down anything shorter */
};

struct Animation {
    Output *output;
    GifFileType *gif;
    const RunReader *reader;
    uint64_t stride, next_frame; /* frames between pictures, and the next frame to draw */
    int delay;                   /* between pictures, in hundredths of a second */
    bool drawn;

    MapPanel map; /* on the picture that is being drawn */
    int width, height;
    cairo_t *backdrop;

    GifColorType palette[COLOURS];
    uint8_t lookup[1 << 3 * LOOKUP_BITS]; /* one more than a colour's index; 0 until it is needed */
    GifPixelType *shown, *line; /* what a viewer shows so far, and the row being written */
};

static GifColorType blend(Colour from, Colour to, double share)
{
    Colour colour = colour_between(from, to, share);
    return (GifColorType){(GifByteType)lround(255 * colour.red),
                          (GifByteType)lround(255 * colour.green),
                          (GifByteType)lround(255 * colour.blue)};
}

static Colour colour_of_hue(int hue)
{
    return colour_of_direction(2 * M_PI * hue / HUES);
}

static void mix_palette(GifColorType *palette)
{
    const Colour *plain[] = {&PAPER, &GROUND, &GRID, &WALL, &NOTE};
    int count = 0;
    for (size_t i = 0; i < COUNT_OF(plain); i++)
        palette[count++] = blend(*plain[i], PAPER, 0);
    for (int i = 0; i < HUES * SHADES; i++)
        palette[count++] = blend(colour_of_hue(i / SHADES), GROUND, (double)(i % SHADES) / SHADES);
    for (int first = count; count < UNCHANGED; count++)
        palette[count] = blend(INK, PAPER, (double)(count - first) / (UNCHANGED - first));
}

static int nearest_colour(const GifColorType *palette, int red, int green, int blue)
{
    int best = 0, least = INT32_MAX;
    for (int i = 0; i < UNCHANGED; i++) {
        int r = palette[i].Red - red, g = palette[i].Green - green, b = palette[i].Blue - blue;
        if (r * r + g * g + b * b < least) {
            least = r * r + g * g + b * b;
            best = i;
        }
    }
    return best;
}

static GifPixelType index_of(Animation *animation, uint32_t pixel)
{
    int red = pixel >> 16 & 0xFF, green = pixel >> 8 & 0xFF, blue = pixel & 0xFF;
    int spare = 8 - LOOKUP_BITS;
    uint8_t *known =
        &animation->lookup[((red >> spare << LOOKUP_BITS) + (green >> spare)) * (1 << LOOKUP_BITS) +
                           (blue >> spare)];
    if (!*known)
        *known = (uint8_t)(1 + nearest_colour(animation->palette, red, green, blue));
    return *known - 1;
}

static int write_bytes(GifFileType *gif, const GifByteType *bytes, int size)
{
    Animation *animation = gif->UserData;
    bool failed_before = animation->output->file && ferror(animation->output->file);
    return !failed_before && output_write(animation->output, bytes, (size_t)size) ? size : 0;
}

static bool check_code(const Animation *animation, int code)
{
    /* The output has reported its own failure. */
    if (code != E_GIF_SUCCEEDED && code != E_GIF_ERR_WRITE_FAILED && code != E_GIF_ERR_DISK_IS_FULL)
        fail("cannot write %s: %s", animation->output->path, GifErrorString(code));
    return code == E_GIF_SUCCEEDED;
}

static bool write_header(Animation *animation)
{
    static const char application[] = "NETSCAPE2.0";
    static const uint8_t loop_for_ever[] = {1, 0, 0};
    int code = E_GIF_SUCCEEDED;
    GifFileType *gif = animation->gif = EGifOpen(animation, write_bytes, &code);
    if (!gif)
        return check_code(animation, code);
    ColorMapObject colours = {
        .ColorCount = COLOURS, .BitsPerPixel = 8, .Colors = animation->palette};
    EGifSetGifVersion(gif, true);
    return (EGifPutScreenDesc(gif, animation->width, animation->height, 8, 0, &colours) &&
            EGifPutExtensionLeader(gif, APPLICATION_EXT_FUNC_CODE) &&
            EGifPutExtensionBlock(gif, (int)strlen(application), application) &&
            EGifPutExtensionBlock(gif, sizeof loop_for_ever, loop_for_ever) &&
            EGifPutExtensionTrailer(gif)) ||
           check_code(animation, gif->Error);
}

static void draw_backdrop(Animation *animation, const SceneInfo *scene, double speed)
{
    MapPanel map = animation->map;
    map.cairo = animation->backdrop = picture_open(NULL, animation->width, animation->height);
    draw_header(map.cairo, scene->name, "%.3g \u00d7 real time; colour: direction of travel",
                speed);
    map_begin(&map, scene);
    map_end(&map);
    draw_scale_bar(&map, animation->height - 16);
}

Animation *animation_open(Output *output, const RunReader *reader, const SceneInfo *scene,
                          ThrongBox view, double speed)
{
    if (box_longest_side(view) <= 0) {
        fail("--view: the box has no area");
        return NULL;
    }
    double seconds = (double)(reader->last_frame - reader->first_frame) * reader->frame_seconds;
    if (!speed)
        speed = fmax(ceil(seconds / DEFAULT_SECONDS), 1);
    double stride =
        fmin(fmax(round(PICTURE_SECONDS * speed / reader->frame_seconds), 1), UINT32_MAX);
    double delay = round(100 * stride * reader->frame_seconds / speed);
    Animation *animation = NEW(Animation, 1);
    animation->output = output;
    animation->reader = reader;
    animation->stride = (uint64_t)stride;
    animation->delay = (int)fmin(fmax(delay, SHORTEST_DELAY), UINT16_MAX);

    animation->map = map_fit(view, LONGEST_SIDE, LONGEST_SIDE * 0.6, LONGEST_SIDE * 0.2);
    animation->width = (int)(animation->map.width + 2 * MARGIN);
    animation->height = (int)(animation->map.height + HEADER_HEIGHT + FOOTER_HEIGHT);
    animation->map.cairo = picture_open(NULL, animation->width, animation->height);
    size_t pixels = (size_t)animation->width * (size_t)animation->height;
    animation->shown = memset(NEW(GifPixelType, pixels), UNCHANGED, pixels);
    animation->line = NEW(GifPixelType, animation->width);
    mix_palette(animation->palette);
    draw_backdrop(animation, scene, speed);
    if (write_header(animation))
        return animation;
    animation_close(animation);
    return NULL;
}

static Colour colour_of_agent(const RunReader *reader, const ThrongFrame *frame, size_t i)
{
    ThrongVec2 from, to = frame->positions[i];
    if (!run_reader_last_position(reader, i, &from) ||
        hypotf(to.x - from.x, to.y - from.y) < WALKING_SPEED * reader->frame_seconds)
        return NOTE;
    return colour_of_hue((int)lround(atan2f(to.y - from.y, to.x - from.x) / (2 * M_PI) * HUES));
}

static void draw_frame(Animation *animation, const ThrongFrame *frame)
{
    const MapPanel *map = &animation->map;
    cairo_t *cairo = map->cairo;
    cairo_set_source_surface(cairo, cairo_get_target(animation->backdrop), 0, 0);
    cairo_paint(cairo);
    draw_text(cairo, (Pixel){MARGIN, animation->height - 16}, 0, 14, INK, "%.1f s",
              (double)frame->number * animation->reader->frame_seconds);
    cairo_rectangle(cairo, map->corner.x, map->corner.y, map->width, map->height);
    cairo_clip(cairo);
    for (size_t i = 0; i < frame->count; i++) {
        trace_circle(cairo, to_pixel(map, frame->positions[i]),
                     fmax(frame->radii[i] * map->scale, 1));
        fill(cairo, colour_of_agent(animation->reader, frame, i), 1);
    }
    cairo_reset_clip(cairo);
}

static bool write_picture(Animation *animation)
{
    cairo_surface_t *picture = cairo_get_target(animation->map.cairo);
    cairo_surface_flush(picture);
    const uint8_t *pixels = cairo_image_surface_get_data(picture);
    if (!pixels)
        return fail("out of memory");
    GraphicsControlBlock control = {DISPOSE_DO_NOT, false, animation->delay, UNCHANGED};
    GifByteType extension[4];
    int size = (int)EGifGCBToExtension(&control, extension);
    bool ok =
        EGifPutExtension(animation->gif, GRAPHICS_EXT_FUNC_CODE, size, extension) &&
        EGifPutImageDesc(animation->gif, 0, 0, animation->width, animation->height, false, NULL);
    GifPixelType *shown = animation->shown;
    for (int y = 0; ok && y < animation->height; y++) {
        const uint32_t *row = (const uint32_t *)pixels;
        for (int x = 0; x < animation->width; x++, shown++) {
            GifPixelType index = index_of(animation, row[x]);
            animation->line[x] = index == *shown ? UNCHANGED : index;
            *shown = index;
        }
        ok = EGifPutLine(animation->gif, animation->line, animation->width);
        pixels += cairo_image_surface_get_stride(picture);
    }
    animation->drawn = true;
    return ok || check_code(animation, animation->gif->Error);
}

bool animation_add(Animation *animation, const ThrongFrame *frame)
{
    if (frame->number < animation->next_frame)
        return true;
    animation->next_frame = frame->number + animation->stride;
    draw_frame(animation, frame);
    return write_picture(animation);
}

bool animation_close(Animation *animation)
{
    if (!animation)
        return true;
    /* A GIF needs a picture, even if no one was ever there. */
    bool ok = !animation->gif || animation->drawn || animation_add(animation, &(ThrongFrame){0});
    int code = E_GIF_SUCCEEDED;
    if (animation->gif && !EGifCloseFile(animation->gif, &code))
        ok &= check_code(animation, code);
    cairo_destroy(animation->backdrop);
    cairo_destroy(animation->map.cairo);
    free(animation->shown);
    free(animation->line);
    free(animation);
    return ok;
}
