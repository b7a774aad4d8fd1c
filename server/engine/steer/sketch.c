#include "steer/sketch.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void sketch_free(Sketch *sketch)
{
    for (size_t i = 0; i < sketch->layers.count; i++) {
        ARRAY_FREE(&sketch->layers.items[i].marks);
        ARRAY_FREE(&sketch->layers.items[i].bars);
    }
    ARRAY_FREE(&sketch->layers);
    ARRAY_FREE(&sketch->notes);
    arena_free(&sketch->arena);
}

void sketch_layer(Sketch *sketch, const char *name, const char *caption, float low, float high)
{
    Layer layer = {
        .name = arena_copy_text(&sketch->arena, name),
        .caption = arena_copy_text(&sketch->arena, caption),
        .low = low,
        .high = high,
    };
    ARRAY_PUSH(&sketch->layers, layer);
}

static Layer *last_layer(const Sketch *sketch)
{
    return &sketch->layers.items[sketch->layers.count - 1];
}

void sketch_mark(Sketch *sketch, Mark mark)
{
    Vec2 *points = ARENA_NEW(&sketch->arena, Vec2, mark.point_count);
    mark.points = memcpy(points, mark.points, mark.point_count * sizeof *points);
    if (mark.label)
        mark.label = arena_copy_text(&sketch->arena, mark.label);
    ARRAY_PUSH(&last_layer(sketch)->marks, mark);
}

void sketch_disc(Sketch *sketch, Ink ink, Vec2 centre, float radius)
{
    sketch_mark(sketch, (Mark){MARK_DISC, ink, &centre, 1, .radius = radius});
}

void sketch_line(Sketch *sketch, Ink ink, Vec2 from, Vec2 to)
{
    sketch_mark(sketch, (Mark){MARK_LINE, ink, (Vec2[]){from, to}, .point_count = 2});
}

void sketch_arrow(Sketch *sketch, Ink ink, Vec2 from, Vec2 span)
{
    const Vec2 points[] = {from, vec_add(from, span)};
    sketch_mark(sketch, (Mark){MARK_ARROW, ink, points, .point_count = 2});
}

static const char *keep_text(Sketch *sketch, const char *format, va_list arguments)
{
    char text[256];
    vsnprintf(text, sizeof text, format, arguments);
    return arena_copy_text(&sketch->arena, text);
}

void sketch_bar(Sketch *sketch, float value, bool chosen, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    Bar bar = {keep_text(sketch, format, arguments), value, chosen};
    va_end(arguments);
    ARRAY_PUSH(&last_layer(sketch)->bars, bar);
}

void sketch_label(Sketch *sketch, const char *format, ...)
{
    Layer *layer = last_layer(sketch);
    va_list arguments;
    va_start(arguments, format);
    layer->marks.items[layer->marks.count - 1].label = keep_text(sketch, format, arguments);
    va_end(arguments);
}

void sketch_note(Sketch *sketch, const char *name, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    Note note = {arena_copy_text(&sketch->arena, name), keep_text(sketch, format, arguments)};
    va_end(arguments);
    ARRAY_PUSH(&sketch->notes, note);
}

void sketch_note_velocity(Sketch *sketch, const char *name, Vec2 aim, Vec2 velocity)
{
    float speed = vec_length(velocity);
    double left = atan2f(vec_cross(aim, velocity), vec_dot(aim, velocity));
    double degrees = round(fabs(left) * 360 / TAU);
    if (speed < 0.005f)
        sketch_note(sketch, name, "standing");
    else if (degrees == 0)
        sketch_note(sketch, name, "%.2f m/s along its aim", speed);
    else
        sketch_note(sketch, name, "%.2f m/s, %.0f° %s of its aim", speed, degrees,
                    left > 0 ? "left" : "right");
}
