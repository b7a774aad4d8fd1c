/* Draws an agent's fields, after Figure 3 of the paper. */
#include <stdio.h>

#include "steer/fields/phases.h"
#include "steer/portrait.h"

#define WORST_SHOWN 2.0f /* s of fitness below the best, where shading ends */
#define DEEPEST     1.0f /* m of intrusion, likewise */
#define FAINTEST    1e-3f
#define ARROW_TIME  0.5f /* s */

enum {
    ARC_POINTS = 3,
};

typedef struct Easel {
    const Situation *situation;
    const Lattice *lattice;
    const Survey *survey;
    Sketch *sketch;
} Easel;

static Vec2 place(const Easel *easel, float radius, float spoke)
{
    Vec2 direction = vec_from_angle(lattice_bearing(easel->lattice, spoke));
    return vec_along(easel->situation->position, vec_rotate(direction, easel->survey->forward),
                     radius * easel->survey->speed);
}

static float inner_radius(const Fields *fields, int ring)
{
    return ring ? fields->radius[ring - 1] : 0;
}

static void draw_cell(const Easel *easel, const Fields *fields, int ring, int spoke, float value)
{
    Vec2 points[2 * ARC_POINTS];
    for (int i = 0; i < ARC_POINTS; i++) {
        float at = (float)spoke - 0.5f + (float)i / (ARC_POINTS - 1);
        points[i] = place(easel, fields->radius[ring], at);
        points[2 * ARC_POINTS - 1 - i] = place(easel, inner_radius(fields, ring), at);
    }
    sketch_mark(easel->sketch,
                (Mark){MARK_AREA, INK_VALUE, points, COUNT_OF(points), .value = value});
}

static void draw_rings(const Easel *easel, const Fields *fields)
{
    for (int ring = 0; ring < fields->rings; ring++)
        sketch_disc(easel->sketch, INK_GUIDE, easel->situation->position,
                    fields->radius[ring] * easel->survey->speed);
}

/* Nodes that hold nothing are left out. */
static void draw_scalars(const Easel *easel, const Fields *fields, const Field *field)
{
    for (int ring = 0; ring < fields->rings; ring++)
        for (int spoke = 0; spoke < easel->lattice->spokes; spoke++)
            if (fabsf(FIELD_RING(*field, ring)[spoke]) > FAINTEST)
                draw_cell(easel, fields, ring, spoke, FIELD_RING(*field, ring)[spoke]);
    draw_rings(easel, fields);
}

static void draw_vectors(const Easel *easel, const Fields *fields, const Field *x, const Field *y)
{
    draw_rings(easel, fields);
    for (int ring = 0; ring < fields->rings; ring++)
        for (int spoke = 0; spoke < easel->lattice->spokes; spoke++) {
            if (FIELD_RING(fields->dynamic, ring)[spoke] <= FAINTEST)
                continue;
            Vec2 velocity = vec(FIELD_RING(*x, ring)[spoke], FIELD_RING(*y, ring)[spoke]);
            float middle = (inner_radius(fields, ring) + fields->radius[ring]) / 2;
            sketch_arrow(easel->sketch, INK_THREAT, place(easel, middle, (float)spoke),
                         vec_scale(vec_rotate(velocity, easel->survey->forward), ARROW_TIME));
        }
}

static void draw_dynamic(const Easel *easel, const Fields *fields, const char *name,
                         const char *speed)
{
    char caption[96];
    snprintf(caption, sizeof caption, "Dynamic field at the %s %.2f m/s (m of intrusion)", speed,
             fields->pace * easel->survey->speed);
    sketch_layer(easel->sketch, name, caption, 0, DEEPEST);
    draw_scalars(easel, fields, &fields->dynamic);
}

static void draw_derived(const Easel *easel, const Fields *fields)
{
    Sketch *sketch = easel->sketch;
    sketch_layer(sketch, "velocity", "Velocity field, over half a second", 0, 0);
    draw_vectors(easel, fields, &fields->velocity_x, &fields->velocity_y);
    sketch_layer(sketch, "relative_velocity", "Relative velocity field, likewise", 0, 0);
    draw_vectors(easel, fields, &fields->relative_x, &fields->relative_y);
    sketch_layer(sketch, "local_dynamic", "Local dynamic field (s lost)", 0, WORST_SHOWN);
    draw_scalars(easel, fields, &fields->local_dynamic);
    sketch_layer(sketch, "traversability", "Traversability (fitness, s)", 0, -WORST_SHOWN);
    draw_scalars(easel, fields, &fields->traversability);
}

/* A node is shaded by the best way that goes straight to it and on from there. */
static void draw_spatial(const Easel *easel, const Fields *fields, int spoke)
{
    float best = FIELD_RING(fields->spatial, 0)[spoke] - fields->radius[0];
    sketch_layer(easel->sketch, "spatial", "Spatial affordance (fitness, s) and the best way",
                 best - WORST_SHOWN, best);
    for (int i = 0; i < easel->lattice->spokes; i++) {
        float so_far = 0;
        for (int ring = 0; ring < fields->rings; ring++) {
            so_far += FIELD_RING(fields->traversability, ring)[i];
            float fitness = so_far - fields->radius[ring] + FIELD_RING(fields->spatial, ring)[i];
            if (fitness > best - WORST_SHOWN)
                draw_cell(easel, fields, ring, i, fitness);
        }
    }
    draw_rings(easel, fields);

    Vec2 way[RINGS_MAX + 1] = {easel->situation->position};
    for (int ring = 0; ring < fields->rings; ring++) {
        way[ring + 1] = place(easel, fields->radius[ring], (float)spoke);
        if (ring + 1 < fields->rings)
            spoke = KERNEL_CHOSEN(fields_way_on)(easel->lattice, fields, ring, spoke);
    }
    sketch_mark(easel->sketch,
                (Mark){MARK_ARROW, INK_CHOICE, way, .point_count = (size_t)fields->rings + 1});
}

static void draw_affordances(const Easel *easel, const Decision *decision)
{
    Sketch *sketch = easel->sketch;
    char label[32];
    float worst = decision->speed[decision->pace] - WORST_SHOWN;
    sketch_layer(sketch, "speed", "Speed affordance (fitness, s) by m/s", worst, 0);
    for (int pace = 0; pace < PACE_COUNT; pace++) {
        snprintf(label, sizeof label, "%.2f", fields_paces[pace] * easel->survey->speed);
        if (isfinite(decision->speed[pace]))
            sketch_bar(sketch, label, decision->speed[pace], pace == decision->pace);
    }

    const float *fitness = decision->direction[decision->pace];
    sketch_layer(sketch, "direction", "Direction affordance (fitness, s) by degrees right",
                 fitness[decision->spoke] - WORST_SHOWN, 0);
    for (int spoke = easel->lattice->spokes - 1; spoke >= 0; spoke--) {
        snprintf(label, sizeof label, "%ld",
                 -lround(lattice_bearing(easel->lattice, (float)spoke) * 360 / TAU));
        sketch_bar(sketch, label, fitness[spoke], spoke == decision->spoke);
    }
}

static void fill(const FieldsParameters *parameters, const Survey *survey, int pace, Fields *fields)
{
    KERNEL_CHOSEN(fields_perceive)(parameters, survey, fields_paces[pace], fields);
    KERNEL_CHOSEN(fields_afford)(parameters, survey, fields);
}

static void draw_fields(const Easel *easel, const FieldsParameters *parameters,
                        const Decision *decision)
{
    Fields fields;
    fill(parameters, easel->survey, PACE_DESIRED, &fields);
    sketch_layer(easel->sketch, "static", "Static field (share barred by walls)", 0, 1);
    draw_scalars(easel, &fields, &fields.solid);
    draw_dynamic(easel, &fields, "dynamic", "desired");
    draw_derived(easel, &fields);

    fill(parameters, easel->survey, decision->pace, &fields);
    draw_dynamic(easel, &fields, "dynamic_chosen", "fittest");
    draw_spatial(easel, &fields, decision->spoke);
}

static void draw_neighbours(const Easel *easel)
{
    for (int i = 0; i < easel->survey->count; i++) {
        const Body *other = easel->survey->neighbours[i].body;
        if (!fields_in_the_way(easel->survey, &easel->survey->neighbours[i]))
            continue;
        sketch_disc(easel->sketch, INK_THREAT, other->position, other->radius);
        sketch_label(easel->sketch, "%u", other->id);
        easel->sketch->view = box_include(easel->sketch->view, other->position);
    }
}

void fields_inspect(const void *settings, const Situation *situation, const void *memory,
                    Sketch *sketch)
{
    const FieldsParameters *parameters = settings;
    FieldsMind mind = *(const FieldsMind *)memory;
    if (!fields_has_way(situation)) {
        sketch_note(sketch, "state", "it has no way to choose, and so no fields");
        return;
    }
    bool due = fields_decision_due(situation, &mind);
    Survey survey;
    Decision decision;
    fields_survey(parameters, situation, &mind, &survey);
    fields_decide(parameters, &survey, situation->top_speed, true, &decision);

    bool clear = fields_all_clear(&parameters->lattice, &survey);
    sketch_note(sketch, "state", "%s; it %s",
                clear ? "the way is clear" : "something is in the way",
                !due    ? "keeps its last choice for now"
                : clear ? "walks on"
                        : "chooses anew");
    portrait_note_velocity(situation, "fittest", vec_rotate(decision.velocity, survey.forward),
                           sketch);
    if (survey.in_line)
        sketch_note(sketch, "line", "it follows others at %.2f m/s", survey.speed);
    sketch_note(sketch, "neighbours", "%d in its fields", survey.count);
    sketch_note(sketch, "lattice", "%d rings of %d nodes, out to %.1f m", parameters->lattice.rings,
                parameters->lattice.spokes, survey.horizon * survey.speed);

    Easel easel = {situation, &parameters->lattice, &survey, sketch};
    sketch->view = box_grow((Box){situation->position, situation->position},
                            maxf(survey.horizon * survey.speed, 5 * situation->radius));
    draw_neighbours(&easel);
    sketch->view = box_grow(sketch->view, 2 * situation->radius);
    draw_fields(&easel, parameters, &decision);
    draw_affordances(&easel, &decision);
}
