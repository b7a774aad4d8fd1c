/* Draws each frame with cairo over a backdrop that is drawn once, and maps it to a fixed palette.
 * A pixel that has not changed is written as transparent, which compresses to almost nothing. */
#include "cli/pictures/film.h"

#include <gif_lib.h>
#include <math.h>
#include <string.h>

#include "cli/pictures/motion.h"
#include "cli/pictures/picture.h"
#include "cli/report.h"

#define LONGEST_SIDE    720.0 /* pixels */
#define FOOTER_HEIGHT   44.0
#define PICTURE_SECONDS 0.1
#define USUAL_SECONDS   30.0 /* the longest film, unless a speed is given */
#define WALKING_SPEED   0.1  /* m/s; the slower are drawn grey */

enum {
    HUES = 12,
    SHADES = 14, /* of each hue, towards the ground, for the edges of discs */
    COLOURS = 256,
    UNCHANGED = COLOURS - 1,
    LOOKUP_BITS = 6,    /* of each channel */
    SHORTEST_DELAY = 2, /* hundredths of a second; browsers slow down anything shorter */
};

struct Film {
    Output *output;
    GifFileType *gif;
    double frame_seconds;
    uint64_t stride, next_frame;
    int delay;
    bool drawn;

    Map map;
    int width, height;
    cairo_surface_t *backdrop, *picture;
    Motion motion;

    GifColorType palette[COLOURS];
    uint8_t lookup[1 << 3 * LOOKUP_BITS]; /* one more than a colour's index; 0 until it is needed */
    GifPixelType *shown, *line;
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

static GifPixelType index_of(Film *film, uint32_t pixel)
{
    int red = pixel >> 16 & 0xFF, green = pixel >> 8 & 0xFF, blue = pixel & 0xFF;
    int spare = 8 - LOOKUP_BITS;
    uint8_t *known =
        &film->lookup[((red >> spare << LOOKUP_BITS) + (green >> spare)) * (1 << LOOKUP_BITS) +
                      (blue >> spare)];
    if (!*known)
        *known = (uint8_t)(1 + nearest_colour(film->palette, red, green, blue));
    return *known - 1;
}

static int write_bytes(GifFileType *gif, const GifByteType *bytes, int size)
{
    Film *film = gif->UserData;
    bool failed_before = film->output->file && ferror(film->output->file);
    return !failed_before && output_write(film->output, bytes, (size_t)size) ? size : 0;
}

static bool check_code(const Film *film, int code)
{
    /* The output has reported its own failure. */
    if (code != E_GIF_SUCCEEDED && code != E_GIF_ERR_WRITE_FAILED && code != E_GIF_ERR_DISK_IS_FULL)
        fail("cannot write %s: %s", film->output->path, GifErrorString(code));
    return code == E_GIF_SUCCEEDED;
}

static bool write_header(Film *film)
{
    static const char application[] = "NETSCAPE2.0";
    static const uint8_t loop_for_ever[] = {1, 0, 0};
    int code = E_GIF_SUCCEEDED;
    GifFileType *gif = film->gif = EGifOpen(film, write_bytes, &code);
    if (!gif)
        return check_code(film, code);
    ColorMapObject colours = {.ColorCount = COLOURS, .BitsPerPixel = 8, .Colors = film->palette};
    EGifSetGifVersion(gif, true);
    return (EGifPutScreenDesc(gif, film->width, film->height, 8, 0, &colours) &&
            EGifPutExtensionLeader(gif, APPLICATION_EXT_FUNC_CODE) &&
            EGifPutExtensionBlock(gif, (int)strlen(application), application) &&
            EGifPutExtensionBlock(gif, sizeof loop_for_ever, loop_for_ever) &&
            EGifPutExtensionTrailer(gif)) ||
           check_code(film, gif->Error);
}

static void draw_backdrop(Film *film, const FilmDef *def, double speed)
{
    cairo_t *cairo = film->map.cairo = picture_begin(film->backdrop);
    char *caption = format_text("%.3g \u00d7 real time; colour: direction of travel", speed);
    draw_header(cairo, def->scene->name, caption);
    free(caption);
    map_begin(&film->map, def->scene);
    map_end(&film->map);
    draw_scale_bar(&film->map, film->height - 16);
    cairo_destroy(cairo);
}

Film *film_open(Output *output, const FilmDef *def)
{
    if (box_longest_side(def->view) <= 0) {
        fail("--view: the box has no area");
        return NULL;
    }
    Film *film = NEW(Film, 1);
    double seconds = (double)def->frames * def->frame_seconds;
    double speed = def->speed ? def->speed : fmax(ceil(seconds / USUAL_SECONDS), 1);
    double stride = fmin(fmax(round(PICTURE_SECONDS * speed / def->frame_seconds), 1), UINT32_MAX);
    film->output = output;
    film->frame_seconds = def->frame_seconds;
    film->stride = (uint64_t)stride;
    film->delay = (int)fmin(fmax(round(100 * stride * def->frame_seconds / speed), SHORTEST_DELAY),
                            UINT16_MAX);

    film->map = map_fit(def->view, LONGEST_SIDE, LONGEST_SIDE * 0.6, LONGEST_SIDE * 0.2);
    film->width = (int)(film->map.width + 2 * MARGIN);
    film->height = (int)(film->map.height + HEADER_HEIGHT + FOOTER_HEIGHT);
    film->backdrop = cairo_image_surface_create(CAIRO_FORMAT_RGB24, film->width, film->height);
    film->picture = cairo_image_surface_create(CAIRO_FORMAT_RGB24, film->width, film->height);
    size_t pixels = (size_t)film->width * (size_t)film->height;
    film->shown = memset(NEW(GifPixelType, pixels), UNCHANGED, pixels);
    film->line = NEW(GifPixelType, film->width);
    mix_palette(film->palette);
    draw_backdrop(film, def, speed);
    if (write_header(film))
        return film;
    film_close(film);
    return NULL;
}

static Colour colour_of_agent(const Film *film, const ThrongFrame *frame, size_t i)
{
    ThrongVec2 from, to = frame->positions[i];
    if (!motion_came_from(&film->motion, frame, i, &from) ||
        hypotf(to.x - from.x, to.y - from.y) < WALKING_SPEED * film->frame_seconds)
        return NOTE;
    return colour_of_hue((int)lround(atan2f(to.y - from.y, to.x - from.x) / (2 * M_PI) * HUES));
}

static void draw_frame(Film *film, const ThrongFrame *frame)
{
    const Map *map = &film->map;
    cairo_t *cairo = picture_begin(film->picture);
    cairo_set_source_surface(cairo, film->backdrop, 0, 0);
    cairo_paint(cairo);
    char clock[64];
    snprintf(clock, sizeof clock, "%.1f s", (double)frame->number * film->frame_seconds);
    draw_text(cairo, clock, (Pixel){MARGIN, film->height - 16}, 0, 14, INK);
    cairo_rectangle(cairo, map->corner.x, map->corner.y, map->width, map->height);
    cairo_clip(cairo);
    for (size_t i = 0; i < frame->count; i++) {
        trace_circle(cairo, to_pixel(map, frame->positions[i]),
                     fmax(frame->radii[i] * map->scale, 1));
        set_colour(cairo, colour_of_agent(film, frame, i), 1);
        cairo_fill(cairo);
    }
    cairo_destroy(cairo);
    cairo_surface_flush(film->picture);
}

static bool write_picture(Film *film)
{
    const uint8_t *pixels = cairo_image_surface_get_data(film->picture);
    if (!pixels)
        return fail("out of memory");
    GraphicsControlBlock control = {DISPOSE_DO_NOT, false, film->delay, UNCHANGED};
    GifByteType extension[4];
    int size = (int)EGifGCBToExtension(&control, extension);
    bool ok = EGifPutExtension(film->gif, GRAPHICS_EXT_FUNC_CODE, size, extension) &&
              EGifPutImageDesc(film->gif, 0, 0, film->width, film->height, false, NULL);
    GifPixelType *shown = film->shown;
    for (int y = 0; ok && y < film->height; y++) {
        const uint32_t *row = (const uint32_t *)pixels;
        for (int x = 0; x < film->width; x++, shown++) {
            GifPixelType index = index_of(film, row[x]);
            film->line[x] = index == *shown ? UNCHANGED : index;
            *shown = index;
        }
        ok = EGifPutLine(film->gif, film->line, film->width);
        pixels += cairo_image_surface_get_stride(film->picture);
    }
    film->drawn = true;
    return ok || check_code(film, film->gif->Error);
}

bool film_add(Film *film, const ThrongFrame *frame)
{
    bool is_due = frame->number >= film->next_frame;
    if (is_due) {
        film->next_frame = frame->number + film->stride;
        draw_frame(film, frame);
    }
    motion_note(&film->motion, frame);
    return !is_due || write_picture(film);
}

bool film_close(Film *film)
{
    if (!film)
        return true;
    /* A GIF needs a picture, even if no one was ever there. */
    bool ok = !film->gif || film->drawn || film_add(film, &(ThrongFrame){0});
    int code = E_GIF_SUCCEEDED;
    if (film->gif && !EGifCloseFile(film->gif, &code))
        ok &= check_code(film, code);
    cairo_surface_destroy(film->backdrop);
    cairo_surface_destroy(film->picture);
    motion_free(&film->motion);
    free(film->shown);
    free(film->line);
    free(film);
    return ok;
}
