/* Steps one agent in a copy of the crowd, and draws the part of its sketch that is the same for
 * every module: the scene, and what wayfinding and right of way have settled. */
#include "steer/state.h"

#define DRAWING_TUNING(X)                                                                          \
    X(view_seconds, "s", 5.5f)   /* of walking shown to each side */                               \
    X(view_radii, "radii", 10)   /* and at least this much */                                      \
    X(module_sight, "factor", 2) /* by which a module may widen the view */
TUNING(tuning, DRAWING_TUNING);

enum {
    WALLS_DRAWN = 256,
    AGENTS_DRAWN = 4096,
};

static void draw_walls(const AgentView *view, float range, Sketch *sketch)
{
    Wall walls[WALLS_DRAWN];
    int count = ground_walls_near(view->context->ground, view->position, range, walls, WALLS_DRAWN);
    for (int i = 0; i < count; i++)
        sketch_line(sketch, INK_WALL, walls[i].a, walls[i].b);
}

static void draw_others(const AgentView *view, uint32_t count, Box shown, Sketch *sketch)
{
    for (uint32_t slot = 0, drawn = 0; slot < count && drawn < AGENTS_DRAWN; slot++) {
        const AgentSnapshot *other = &view->context->snapshots[slot];
        if (slot == view->slot || !box_contains(box_grow(shown, other->radius), other->position))
            continue;
        sketch_disc(sketch, INK_OTHER, other->position, other->radius);
        sketch_label(sketch, "%u", other->id);
        sketch_arrow(sketch, INK_OTHER, other->position, other->velocity);
        drawn++;
    }
}

static void draw_route(const AgentView *view, const PathState *path, Sketch *sketch)
{
    Vec2 points[ROUTE_CAPACITY + 2] = {view->position, path->target};
    size_t count = 2;
    for (int i = path->corridor.next + 1; i < path->corridor.count; i++)
        points[count++] = corridor_points(&path->corridor)[i];
    sketch_mark(sketch, (Mark){MARK_LINE, INK_ROUTE, points, .point_count = count});
    sketch_disc(sketch, INK_ROUTE, path->target, view->radius / 4);
}

static void note_conduct(const AgentView *view, Sketch *sketch)
{
    const SteeredAgent *agent = view->agent;
    const PublicState *public_state = view->public_state;
    if (agent->params.scripted)
        sketch_note(sketch, "conduct", "scripted: it keeps its line, and no module steers it");
    else if (public_state->stopped)
        sketch_note(sketch, "conduct", "it has nowhere to go");
    if (agent->passage != PASSAGE_NONE)
        sketch_note(sketch, "passage",
                    public_state->queuing ? "waits for its turn" : "has its turn");
    if (public_state->yielding)
        sketch_note(sketch, "right_of_way", "gives way to agent %u",
                    view->context->snapshots[view->give_way.cause].id);
    else if (public_state->pressing)
        sketch_note(sketch, "right_of_way", "asks those in its way to move");
}

static void draw_scene(const AgentView *view, const Crowd *crowd, const char *module,
                       Sketch *sketch)
{
    Vec2 velocity = crowd->velocity[view->slot];
    const SteeredAgent *agent = view->agent;
    float range = maxf(tuning.view_seconds * agent->target.speed, tuning.view_radii * view->radius);
    sketch->view = box_grow((Box){view->position, view->position}, range);
    sketch_layer(sketch, "scene", "The scene, with velocities over one second", 0, 0);
    draw_walls(view, tuning.module_sight * range, sketch);
    if (!view->public_state->stopped)
        draw_route(view, &crowd->path[view->slot], sketch);
    draw_others(view, crowd->count, box_grow(sketch->view, (tuning.module_sight - 1) * range),
                sketch);
    sketch_disc(sketch, INK_SELF, view->position, view->radius);
    sketch_label(sketch, "%u", view->id);
    sketch_arrow(sketch, INK_CHOICE, view->position, velocity);

    sketch_note(sketch, "steering", "%s", module);
    sketch_note(sketch, "position", "%.2f, %.2f", view->position.x, view->position.y);
    sketch_note(sketch, "desired_speed", "%.2f m/s", agent->target.speed);
    sketch_note_velocity(sketch, "next_move", view->aim, velocity);
    note_conduct(view, sketch);
}

void steering_inspect(const Steering *steering, const StepContext *given, uint32_t slot,
                      Sketch *sketch)
{
    Crowd *crowd = given->crowd;
    const ModuleInstance *instance = &steering->modules[crowd->agent[slot].params.module];
    const void *state = crowd_module_state(crowd, slot);
    void *before = memcpy(memory_new(1, crowd->module_state_size), state, crowd->module_state_size);
    WorkerScratch worker = {.nav = nav_scratch_create()};
    const AgentView *view = worker.batch;
    FrameContext context;
    step_one_agent(steering, given, slot, &worker, &context);
    crowd->agent[slot].wall_gap += worker.longest_move; /* as the module saw it */

    draw_scene(view, crowd, instance->module->name, sketch);
    if (worker.counts.guard_trims)
        sketch_note(sketch, "guard", "trims the move");
    if (instance->module->inspect && needs_module(view->agent, view->public_state))
        instance->module->inspect(instance->parameters, view, before, state, sketch);
    free(before);
    ARRAY_FREE(&worker.requests);
    nav_scratch_destroy(worker.nav);
}
