#include "steer/portrait.h"

#define VIEW_SECONDS 5.5f   /* of walking, to each side */
#define VIEW_RADII   10.0f  /* and at least this many */
#define MODULE_SIGHT 2.0f   /* of the view: a module may widen it this far */
#define STANDING     0.005f /* m/s */

enum {
    WALLS_DRAWN = 256,
    AGENTS_DRAWN = 4096,
};

static void draw_walls(const Situation *situation, float range, Sketch *sketch)
{
    Wall walls[WALLS_DRAWN];
    int count =
        ground_walls_near(situation->scene->ground, situation->position, range, walls, WALLS_DRAWN);
    for (int i = 0; i < count; i++)
        sketch_line(sketch, INK_WALL, walls[i].a, walls[i].b);
}

static void draw_others(const Situation *situation, Box view, Sketch *sketch)
{
    const Crowd *crowd = situation->scene->crowd;
    for (uint32_t slot = 0, drawn = 0; slot < crowd->count && drawn < AGENTS_DRAWN; slot++) {
        const Body *other = &crowd->body[slot];
        if (slot == situation->slot ||
            !box_contains(box_grow(view, other->radius), other->position))
            continue;
        sketch_disc(sketch, INK_OTHER, other->position, other->radius);
        sketch_label(sketch, "%u", other->id);
        sketch_arrow(sketch, INK_OTHER, other->position, other->velocity);
        drawn++;
    }
}

static void draw_route(const Situation *situation, Sketch *sketch)
{
    const Way *way = &situation->walker->way;
    Vec2 points[ROUTE_CAPACITY + 2] = {situation->position, way->target};
    size_t count = 2;
    for (int i = way->corridor.next + 1; i < way->corridor.count; i++)
        points[count++] = corridor_points(&way->corridor)[i];
    sketch_mark(sketch, (Mark){MARK_LINE, INK_ROUTE, points, .point_count = count});
    sketch_disc(sketch, INK_ROUTE, way->target, situation->radius / 4);
}

static void note_conduct(const Situation *situation, Sketch *sketch)
{
    const SteeredAgent *walker = situation->walker;
    const PublicState *stance = &walker->stance;
    if (walker->params.scripted)
        sketch_note(sketch, "conduct", "scripted: it keeps its line, and no module steers it");
    else if (stance->stopped)
        sketch_note(sketch, "conduct", "it has nowhere to go");
    if (walker->turn.state != TURN_NONE)
        sketch_note(sketch, "passage", stance->queuing ? "waits for its turn" : "has its turn");
    if (stance->yielding)
        sketch_note(sketch, "right_of_way", "gives way to agent %u",
                    situation->scene->crowd->body[situation->give_way.cause].id);
    else if (stance->pressing)
        sketch_note(sketch, "right_of_way", "asks those in its way to move");
}

void portrait_note_velocity(const Situation *situation, const char *name, Vec2 velocity,
                            Sketch *sketch)
{
    float speed = vec_length(velocity);
    double left = atan2f(vec_cross(situation->aim, velocity), vec_dot(situation->aim, velocity));
    double degrees = round(fabs(left) * 360 / TAU);
    if (speed < STANDING)
        sketch_note(sketch, name, "standing");
    else if (degrees == 0)
        sketch_note(sketch, name, "%.2f m/s along its aim", speed);
    else
        sketch_note(sketch, name, "%.2f m/s, %.0f° %s of its aim", speed, degrees,
                    left > 0 ? "left" : "right");
}

void portrait_draw(const Situation *situation, const char *module, Vec2 velocity, Sketch *sketch)
{
    const SteeredAgent *walker = situation->walker;
    float range = maxf(VIEW_SECONDS * walker->target.speed, VIEW_RADII * situation->radius);
    sketch->view = box_grow((Box){situation->position, situation->position}, range);
    sketch_layer(sketch, "scene", "The scene, with velocities over one second", 0, 0);
    draw_walls(situation, MODULE_SIGHT * range, sketch);
    if (!walker->stance.stopped)
        draw_route(situation, sketch);
    draw_others(situation, box_grow(sketch->view, (MODULE_SIGHT - 1) * range), sketch);
    sketch_disc(sketch, INK_SELF, situation->position, situation->radius);
    sketch_label(sketch, "%u", situation->id);
    sketch_arrow(sketch, INK_CHOICE, situation->position, velocity);

    sketch_note(sketch, "steering", "%s", module);
    sketch_note(sketch, "position", "%.2f, %.2f", situation->position.x, situation->position.y);
    sketch_note(sketch, "desired_speed", "%.2f m/s", walker->target.speed);
    portrait_note_velocity(situation, "next_move", velocity, sketch);
    note_conduct(situation, sketch);
}
