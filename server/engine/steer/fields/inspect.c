/* Draws an agent's fields, after Figure 3 of the paper. */
#include <stdio.h>

#include "steer/fields/fields.h"

#define DRAWING_TUNING(X)                                                                          \
    X(worst_shown, "s", 2)    /* of fitness below the best, where shading ends */                  \
    X(deepest, "m", 1)        /* of intrusion, likewise */                                         \
    X(faintest, "any", 1e-3f) /* a smaller value is not drawn */                                   \
    X(arrow_time, "s", 0.5f)
TUNING(drawing, DRAWING_TUNING);

enum {
    ARC_POINTS = 3,
};

typedef struct Canvas {
    const AgentView *view;
    const Lattice *lattice;
    const FieldInputs *inputs;
    Sketch *sketch;
} Canvas;

static Vec2 place(const Canvas *canvas, float radius, float spoke)
{
    Vec2 direction = vec_from_angle(lattice_bearing(canvas->lattice, spoke));
    return vec_along(canvas->view->position, vec_rotate(direction, canvas->inputs->forward),
                     radius * canvas->inputs->speed);
}

static float inner_radius(const Fields *fields, int ring)
{
    return ring ? fields->radius[ring - 1] : 0;
}

static void draw_cell(const Canvas *canvas, const Fields *fields, int ring, int spoke, float value)
{
    Vec2 points[2 * ARC_POINTS];
    for (int i = 0; i < ARC_POINTS; i++) {
        float at = (float)spoke - 0.5f + (float)i / (ARC_POINTS - 1);
        points[i] = place(canvas, fields->radius[ring], at);
        points[2 * ARC_POINTS - 1 - i] = place(canvas, inner_radius(fields, ring), at);
    }
    sketch_mark(canvas->sketch,
                (Mark){MARK_AREA, INK_VALUE, points, COUNT_OF(points), .value = value});
}

static void draw_rings(const Canvas *canvas, const Fields *fields)
{
    for (int ring = 0; ring < fields->rings; ring++)
        sketch_disc(canvas->sketch, INK_GUIDE, canvas->view->position,
                    fields->radius[ring] * canvas->inputs->speed);
}

/* Nodes that hold nothing are left out. */
static void draw_scalars(const Canvas *canvas, const Fields *fields, const Field *field)
{
    for (int ring = 0; ring < fields->rings; ring++)
        for (int spoke = 0; spoke < canvas->lattice->spokes; spoke++)
            if (fabsf(FIELD_RING(*field, ring)[spoke]) > drawing.faintest)
                draw_cell(canvas, fields, ring, spoke, FIELD_RING(*field, ring)[spoke]);
    draw_rings(canvas, fields);
}

static void draw_vectors(const Canvas *canvas, const Fields *fields, const Field *x, const Field *y)
{
    draw_rings(canvas, fields);
    for (int ring = 0; ring < fields->rings; ring++)
        for (int spoke = 0; spoke < canvas->lattice->spokes; spoke++) {
            if (FIELD_RING(fields->dynamic, ring)[spoke] <= drawing.faintest)
                continue;
            Vec2 velocity = vec(FIELD_RING(*x, ring)[spoke], FIELD_RING(*y, ring)[spoke]);
            float middle = (inner_radius(fields, ring) + fields->radius[ring]) / 2;
            sketch_arrow(
                canvas->sketch, INK_THREAT, place(canvas, middle, (float)spoke),
                vec_scale(vec_rotate(velocity, canvas->inputs->forward), drawing.arrow_time));
        }
}

static void draw_dynamic(const Canvas *canvas, const Fields *fields, const char *name,
                         const char *speed)
{
    char caption[96];
    snprintf(caption, sizeof caption, "Dynamic field at the %s %.2f m/s (m of intrusion)", speed,
             fields->pace * canvas->inputs->speed);
    sketch_layer(canvas->sketch, name, caption, 0, drawing.deepest);
    draw_scalars(canvas, fields, &fields->dynamic);
}

static void draw_derived(const Canvas *canvas, const Fields *fields)
{
    Sketch *sketch = canvas->sketch;
    sketch_layer(sketch, "velocity", "Velocity field, over half a second", 0, 0);
    draw_vectors(canvas, fields, &fields->velocity_x, &fields->velocity_y);
    sketch_layer(sketch, "relative_velocity", "Relative velocity field, likewise", 0, 0);
    draw_vectors(canvas, fields, &fields->relative_x, &fields->relative_y);
    sketch_layer(sketch, "local_dynamic", "Local dynamic field (s lost)", 0, drawing.worst_shown);
    draw_scalars(canvas, fields, &fields->local_dynamic);
    sketch_layer(sketch, "traversability", "Traversability (fitness, s)", 0, -drawing.worst_shown);
    draw_scalars(canvas, fields, &fields->traversability);
}

/* A node is shaded by the best way that goes straight to it and on from there. */
static void draw_spatial(const Canvas *canvas, const Fields *fields, int spoke)
{
    float best = FIELD_RING(fields->spatial, 0)[spoke] - fields->radius[0];
    sketch_layer(canvas->sketch, "spatial", "Spatial affordance (fitness, s) and the best way",
                 best - drawing.worst_shown, best);
    for (int i = 0; i < canvas->lattice->spokes; i++) {
        float so_far = 0;
        for (int ring = 0; ring < fields->rings; ring++) {
            so_far += FIELD_RING(fields->traversability, ring)[i];
            float fitness = so_far - fields->radius[ring] + FIELD_RING(fields->spatial, ring)[i];
            if (fitness > best - drawing.worst_shown)
                draw_cell(canvas, fields, ring, i, fitness);
        }
    }
    draw_rings(canvas, fields);

    Vec2 way[RINGS_MAX + 1] = {canvas->view->position};
    for (int ring = 0; ring < fields->rings; ring++) {
        way[ring + 1] = place(canvas, fields->radius[ring], (float)spoke);
        if (ring + 1 < fields->rings)
            spoke = KERNEL_CHOSEN(fields_way_on)(canvas->lattice, fields, ring, spoke);
    }
    sketch_mark(canvas->sketch,
                (Mark){MARK_ARROW, INK_CHOICE, way, .point_count = (size_t)fields->rings + 1});
}

static void draw_affordances(const Canvas *canvas, const Decision *decision)
{
    Sketch *sketch = canvas->sketch;
    float worst = decision->speed[decision->pace] - drawing.worst_shown;
    sketch_layer(sketch, "speed", "Speed affordance (fitness, s) by m/s", worst, 0);
    for (int pace = 0; pace < PACE_COUNT; pace++)
        if (isfinite(decision->speed[pace]))
            sketch_bar(sketch, decision->speed[pace], pace == decision->pace, "%.2f",
                       fields_paces[pace] * canvas->inputs->speed);

    const float *fitness = decision->direction[decision->pace];
    sketch_layer(sketch, "direction", "Direction affordance (fitness, s) by degrees right",
                 fitness[decision->spoke] - drawing.worst_shown, 0);
    for (int spoke = canvas->lattice->spokes - 1; spoke >= 0; spoke--)
        sketch_bar(sketch, fitness[spoke], spoke == decision->spoke, "%ld",
                   -lround(lattice_bearing(canvas->lattice, (float)spoke) * 360 / TAU));
}

static void draw_fields(const Canvas *canvas, const FieldsParameters *parameters,
                        const Decision *decision)
{
    Fields fields;
    fields_fill(parameters, canvas->inputs, fields_paces[PACE_DESIRED], &fields);
    sketch_layer(canvas->sketch, "static", "Static field (share barred by walls)", 0, 1);
    draw_scalars(canvas, &fields, &fields.solid);
    draw_dynamic(canvas, &fields, "dynamic", "desired");
    draw_derived(canvas, &fields);

    fields_fill(parameters, canvas->inputs, fields_paces[decision->pace], &fields);
    draw_dynamic(canvas, &fields, "dynamic_chosen", "fittest");
    draw_spatial(canvas, &fields, decision->spoke);
}

static void draw_neighbours(const Canvas *canvas)
{
    for (int i = 0; i < canvas->inputs->count; i++) {
        const AgentSnapshot *other = canvas->inputs->neighbours[i].body;
        if (!fields_in_the_way(canvas->inputs, &canvas->inputs->neighbours[i]))
            continue;
        sketch_disc(canvas->sketch, INK_THREAT, other->position, other->radius);
        sketch_label(canvas->sketch, "%u", other->id);
        canvas->sketch->view = box_include(canvas->sketch->view, other->position);
    }
}

void fields_inspect(const void *settings, const AgentView *view, const void *before,
                    const void *after, Sketch *sketch)
{
    (void)after;
    const FieldsParameters *parameters = settings;
    FieldsState state = *(const FieldsState *)before;
    if (!fields_is_walking(view)) {
        sketch_note(sketch, "state", "it has no way to choose, and so no fields");
        return;
    }
    bool due = fields_decision_due(view, &state);
    FieldInputs inputs;
    Decision decision;
    fields_gather_inputs(parameters, view, &state, &inputs);
    fields_decide(parameters, &inputs, view->top_speed, true, &decision);

    bool clear = fields_all_clear(&parameters->lattice, &inputs);
    sketch_note(sketch, "state", "%s; it %s",
                clear ? "the way is clear" : "something is in the way",
                !due    ? "keeps its last choice for now"
                : clear ? "walks on"
                        : "chooses anew");
    sketch_note_velocity(sketch, "fittest", view->aim,
                         vec_rotate(decision.velocity, inputs.forward));
    if (inputs.in_line)
        sketch_note(sketch, "line", "it follows others at %.2f m/s", inputs.speed);
    sketch_note(sketch, "neighbours", "%d in its fields", inputs.count);
    sketch_note(sketch, "lattice", "%d rings of %d nodes, out to %.1f m", parameters->lattice.rings,
                parameters->lattice.spokes, inputs.horizon * inputs.speed);

    Canvas canvas = {view, &parameters->lattice, &inputs, sketch};
    sketch->view = box_grow((Box){view->position, view->position},
                            maxf(inputs.horizon * inputs.speed, 5 * view->radius));
    draw_neighbours(&canvas);
    sketch->view = box_grow(sketch->view, 2 * view->radius);
    draw_fields(&canvas, parameters, &decision);
    draw_affordances(&canvas, &decision);
}
