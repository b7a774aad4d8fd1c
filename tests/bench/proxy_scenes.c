#include "proxy_scenes.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/random.h"
#include "measure.h"

#define DISC_AREA 3.14f /* in square radii */
#define FAR       40.0f /* m: a wall this long is not walked round */

/* A scene's JSON, as it is written. */
typedef struct Draft {
    Random random;
    float radius, speed;
    char name[96], obstacles[2048], agents[512], bounds[96];
} Draft;

__attribute__((format(printf, 3, 4))) static void add(char *list, size_t size, const char *format,
                                                      ...)
{
    size_t used = strlen(list);
    used += (size_t)snprintf(list + used, size - used, "%s", used ? "," : "");
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(list + used, size - used, format, arguments);
    va_end(arguments);
}

#define ADD(list, ...) add(list, sizeof(list), __VA_ARGS__)

static float draw(Draft *draft, float low, float high)
{
    return random_between(&draft->random, low, high);
}

static int people_to_cover(const Draft *draft, float area, float cover)
{
    return (int)(area * cover / (DISC_AREA * squaref(draft->radius)));
}

static void add_roamers(Draft *draft, int count, float half_width, float half_height)
{
    ADD(draft->bounds, "\"bounds\":[%g,%g,%g,%g],", -half_width, -half_height, half_width,
        half_height);
    ADD(draft->agents, "{\"count\":%d,\"facing\":\"random\",\"goals\":[\"random\"]}", count);
}

/* A crowd from `near` to `far` on one side of x = 0, bound for a strip at `goal` on the other. */
static void add_crowd(Draft *draft, int count, float side, float near, float far, float half,
                      float goal)
{
    if (count > 0)
        ADD(draft->agents,
            "{\"count\":%d,\"region\":[%g,%g,%g,%g],\"goals\":[{\"seek_box\":[%g,%g,%g,%g]}]}",
            count, minf(side * near, side * far), -half, maxf(side * near, side * far), half,
            -side * goal - 0.5f, -half, -side * goal + 0.5f, half);
}

static void add_sides(Draft *draft, float half_length, float half_gap, float depth)
{
    ADD(draft->obstacles, "{\"box\":[%g,%g,%g,%g]},{\"box\":[%g,%g,%g,%g]}", -half_length, half_gap,
        half_length, half_gap + depth, -half_length, -half_gap - depth, half_length, -half_gap);
}

/* As many come the other way, or fewer, or none. */
static int draw_oncoming(Draft *draft, int count, float chance_of_none)
{
    float share = draw(draft, 0, 1) < chance_of_none ? 0 : minf(draw(draft, 0.4f, 1.5f), 1);
    return (int)(share * (float)count);
}

static void draw_square(Draft *draft)
{
    draft->radius = draw(draft, 0.2f, 0.6f);
    int count = (int)draw(draft, 300, 1000);
    float cover = 0.24f * squaref(draw(draft, 0.2f, 1)) + 0.01f, aspect = draw(draft, 1.1f, 1.4f);
    float half = draft->radius * sqrtf((float)count * DISC_AREA / cover) / 2;
    add_roamers(draft, count, half * aspect, half / aspect);
    ADD(draft->name, "square: %d cover %.2f", count, cover);
}

static void draw_blocks(Draft *draft)
{
    draft->radius = draw(draft, 0.25f, 0.6f);
    float street = draw(draft, 14, 26) * draft->radius;
    Vec2 block = vec(draw(draft, 40, 60) * draft->radius, draw(draft, 20, 35) * draft->radius);
    Vec2 pitch = vec(block.x + street, block.y + street);
    Vec2 half = vec((3 * pitch.x + street) / 2, (4 * pitch.y + street) / 2);
    for (int column = 0; column < 3; column++)
        for (int row = 0; row < 4; row++) {
            Vec2 min = vec(street - half.x + (float)column * pitch.x,
                           street - half.y + (float)row * pitch.y);
            ADD(draft->obstacles, "{\"box\":[%g,%g,%g,%g]}", min.x, min.y, min.x + block.x,
                min.y + block.y);
        }
    float cover = draw(draft, 0.02f, 0.1f), area = 4 * half.x * half.y - 12 * block.x * block.y;
    add_roamers(draft, people_to_cover(draft, area, cover), half.x, half.y);
    ADD(draft->name, "blocks: cover %.2f, streets %.1f m", cover, street);
}

static void draw_hall(Draft *draft)
{
    float width = draw(draft, 2.5f, 7), half_length = draw(draft, 16, 32), gap = draw(draft, 1, 5);
    float density = draw(draft, 0.4f, 1.4f) * 0.22f / draft->radius;
    int count = (int)(density * width * (half_length - 1 - gap));
    int oncoming = draw_oncoming(draft, count, 0.15f);
    count += oncoming ? 0 : count / 2;
    add_sides(draft, half_length, width / 2, 1);
    add_crowd(draft, count, -1, gap, half_length - 1, width / 2, half_length - 0.5f);
    add_crowd(draft, oncoming, 1, gap, half_length - 1, width / 2, half_length - 0.5f);
    ADD(draft->name, "hall: %d and %d, %.1f by %.0f m", count, oncoming, width, 2 * half_length);
}

static void draw_gate(Draft *draft)
{
    float width = draw(draft, 4.8f, 10) * draft->radius, depth = draw(draft, 8, 14);
    float half = draw(draft, 4, 7);
    int count = people_to_cover(draft, 2 * half * depth, draw(draft, 0.08f, 0.25f));
    int oncoming = draw_oncoming(draft, count / 2, 0.85f);
    count /= oncoming ? 2 : 1;
    float goal = oncoming ? depth + 2 : draw(draft, 4, 9);
    add_sides(draft, draw(draft, 0.05f, 0.2f), width / 2, FAR);
    add_crowd(draft, count, -1, 0.7f, depth, half, goal);
    add_crowd(draft, oncoming, 1, 0.7f, depth, half, goal);
    ADD(draft->name, "gate: %d and %d, %.2f m", count, oncoming, width);
}

static void draw_tunnel(Draft *draft)
{
    float width = draw(draft, 2.8f, 3.9f) * draft->radius, half_length = draw(draft, 1.5f, 7);
    float near = half_length + draw(draft, 1, 3), far = near + draw(draft, 6, 10);
    float half = draw(draft, 3, 6);
    int count = (int)draw(draft, 8, 28), oncoming = draw_oncoming(draft, count, 0.12f);
    add_sides(draft, half_length, width / 2, FAR);
    add_crowd(draft, count, -1, near, far, half, far + 1);
    add_crowd(draft, oncoming, 1, near, far, half, far + 1);
    ADD(draft->name, "tunnel: %d and %d, %.2f by %.0f m", count, oncoming, width, 2 * half_length);
}

Scenario proxy_scene(uint32_t index)
{
    /* A small scene says less, so there are more of those. */
    static void (*const kinds[])(Draft *) = {
        draw_square, draw_square, draw_blocks, draw_hall,   draw_hall,   draw_hall,
        draw_hall,   draw_gate,   draw_gate,   draw_gate,   draw_tunnel, draw_tunnel,
        draw_tunnel, draw_tunnel, draw_tunnel, draw_tunnel,
    };
    Draft draft = {.random = random_stream(1, index)};
    draft.radius = 0.17f + 0.15f * squaref(draw(&draft, 0, 1));
    draft.speed = draw(&draft, 1.15f, 1.5f);
    kinds[index * COUNT_OF(kinds) / PROXY_SCENE_COUNT](&draft);

    char text[sizeof draft + 256];
    int size = snprintf(text, sizeof text,
                        "{\"name\":\"%s, radius %.2f\",%s\"obstacles\":[%s],\"agents\":[%s],"
                        "\"defaults\":{\"radius\":%.2f,\"speed\":%.2f}}",
                        draft.name, draft.radius, draft.bounds, draft.obstacles, draft.agents,
                        draft.radius, draft.speed);
    Scenario scenario = {0};
    Error error;
    if (!scenario_read(&scenario, draft.name, text, (size_t)size, index, &error))
        bench_fail("%s", error.message);
    scenario_transform(&scenario, (int)index % 4, index / 4 % 2);
    return scenario;
}
