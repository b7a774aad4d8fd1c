/* Fills the perception fields for one speed. A lane is a spoke.
 *
 * Far rings are metres apart, and two walkers could pass through each other between them. So a
 * node is not a sample: it holds what happens over its whole stretch of the spoke, in closed form.
 */
#include "base/lanes.h"
#include "steer/fields/phases.h"

#define CREEP      0.2f  /* the pace whose rings time the fields of one who stands */
#define SOON       0.15f /* s; keeps the weight of an imminent threat finite */
#define BRUISE     4.0f  /* the weight of a metre inside a body, against one inside its berth */
#define WRONG_SIDE 0.5f  /* extra weight of passing an oncoming walker on the left */
#define HEAD_ON    0.3f  /* extra weight of a threat, for each desired speed at which it closes */
#define SOLID      1.0f  /* m of intrusion that a barred stretch is as bad as */

static void lay_out_rings(const Lattice *lattice, const Survey *survey, Fields *fields)
{
    float pace = maxf(fields->pace, CREEP), end = pace * survey->horizon;
    int last = 1;
    while (last + 1 < lattice->rings && lattice->radius[last] < end)
        last++;
    fields->rings = last + 1;
    for (int ring = 0; ring <= last; ring++) {
        float radius = ring < last ? lattice->radius[ring] : maxf(end, lattice->radius[last - 1]);
        fields->radius[ring] = fields->pace > 0 ? radius : 0;
        fields->time[ring] = radius / pace;
    }
}

/* How deep within a neighbour's berth and body a squared distance between centres is. */
static inline Lanes intrusion(const Neighbour *other, Lanes squared, Lanes courtesy)
{
    Lanes in_berth = lanes_max(squaref(other->room) - squared, lanes_of(0));
    Lanes in_body = lanes_max(squaref(other->contact) - squared, lanes_of(0));
    return in_berth * courtesy + in_body * (BRUISE / (2 * other->room));
}

static inline void add_to(float *nodes, Lanes amount)
{
    lanes_store(nodes, lanes_load(nodes) + amount);
}

/* Each ring gets the intrusion that is gained in its time, so a spoke sums to the deepest however
 * the rings fall, and leaving someone who is too close costs nothing. */
static void add_neighbour(const Neighbour *other, LaneVec own, float horizon, int spoke,
                          Fields *fields)
{
    LaneVec offset = lanevec_of(other->offset);
    LaneVec closing = lanevec_sub(own, lanevec_of(other->velocity));
    Lanes nearest =
        lanes_clamp(lanevec_dot(offset, closing) / (lanevec_dot(closing, closing) + 1e-6f), 0,
                    minf(horizon, other->horizon));
    LaneVec miss = lanevec_along(offset, closing, -nearest);
    LaneMask threat = (lanevec_dot(miss, miss) < squaref(other->room)) & (nearest > 0);
    if (!lanes_bits(threat))
        return;

    LaneMask wrong_side = lanevec_cross(closing, offset) < 0;
    Lanes courtesy =
        (other->duty + lanes_where(wrong_side, lanes_of(WRONG_SIDE))) / (2 * other->room);
    Lanes before = intrusion(other, lanevec_dot(offset, offset), courtesy);
    for (int ring = 0; ring < fields->rings; ring++) {
        miss = lanevec_along(offset, closing, -lanes_min(nearest, lanes_of(fields->time[ring])));
        Lanes depth = intrusion(other, lanevec_dot(miss, miss), courtesy);
        Lanes gain = lanes_where(threat, lanes_max(depth - before, lanes_of(0)));
        add_to(FIELD_RING(fields->dynamic, ring) + spoke, gain);
        add_to(FIELD_RING(fields->velocity_x, ring) + spoke, gain * other->velocity.x);
        add_to(FIELD_RING(fields->velocity_y, ring) + spoke, gain * other->velocity.y);
        before = depth;
        if (!lanes_bits(threat & (nearest > fields->time[ring])))
            break;
    }
}

static void fill_dynamic(const Survey *survey, LaneVec own, int spoke, Fields *fields)
{
    for (int ring = 0; ring < fields->rings; ring++) {
        lanes_store(FIELD_RING(fields->dynamic, ring) + spoke, lanes_of(0));
        lanes_store(FIELD_RING(fields->velocity_x, ring) + spoke, lanes_of(0));
        lanes_store(FIELD_RING(fields->velocity_y, ring) + spoke, lanes_of(0));
    }
    float horizon = minf(survey->horizon, survey->arrival / maxf(fields->pace, CREEP));
    for (int i = 0; i < survey->count; i++)
        add_neighbour(&survey->neighbours[i], own, horizon, spoke, fields);
}

/* The kernel of the local dynamic field: seconds lost for a metre of intrusion in a ring. */
static float imminence(const FieldsParameters *parameters, const Fields *fields, int ring)
{
    float time = ((ring ? fields->time[ring - 1] : 0) + fields->time[ring]) / 2;
    return (parameters->caution + parameters->urgency / (time + SOON)) / (time + SOON);
}

static Lanes barred_share(const Survey *survey, const Fields *fields, int ring, int spoke)
{
    float inner = ring ? fields->radius[ring - 1] * survey->speed : 0;
    float outer = fields->radius[ring] * survey->speed;
    Lanes from = lanes_max(lanes_load(survey->clear + spoke), lanes_of(inner));
    return lanes_max(minf(outer, survey->wall_range) - from, lanes_of(0)) *
           (1 / maxf(outer - inner, 1e-6f));
}

/* Turns the velocity field's weighted sums into means, and derives the other fields. */
static void combine(const Survey *survey, LaneVec own, float weight, int ring, int spoke,
                    Fields *fields)
{
    Lanes dynamic = lanes_load(FIELD_RING(fields->dynamic, ring) + spoke);
    LaneVec velocity = {0}, relative = {0};
    Lanes local = dynamic * weight, threat = {0};
    if (lanes_bits(dynamic > 0)) {
        Lanes share = 1 / lanes_max(dynamic, lanes_of(1e-12f));
        velocity.x = lanes_load(FIELD_RING(fields->velocity_x, ring) + spoke) * share;
        velocity.y = lanes_load(FIELD_RING(fields->velocity_y, ring) + spoke) * share;
        relative.x = lanes_where(dynamic > 0, velocity.x - own.x);
        relative.y = lanes_where(dynamic > 0, velocity.y - own.y);
        threat =
            local * (1 + HEAD_ON / survey->speed * lanes_sqrt(lanevec_dot(relative, relative)));
    }
    Lanes solid = barred_share(survey, fields, ring, spoke);
    lanes_store(FIELD_RING(fields->solid, ring) + spoke, solid);
    lanes_store(FIELD_RING(fields->velocity_x, ring) + spoke, velocity.x);
    lanes_store(FIELD_RING(fields->velocity_y, ring) + spoke, velocity.y);
    lanes_store(FIELD_RING(fields->relative_x, ring) + spoke, relative.x);
    lanes_store(FIELD_RING(fields->relative_y, ring) + spoke, relative.y);
    lanes_store(FIELD_RING(fields->local_dynamic, ring) + spoke, local);
    lanes_store(FIELD_RING(fields->traversability, ring) + spoke, -threat - SOLID * weight * solid);
}

void KERNEL(fields_perceive)(const FieldsParameters *parameters, const Survey *survey, float pace,
                             Fields *fields)
{
    const Lattice *lattice = &parameters->lattice;
    fields->pace = pace;
    lay_out_rings(lattice, survey, fields);
    float weights[RINGS_MAX];
    for (int ring = 0; ring < fields->rings; ring++)
        weights[ring] = imminence(parameters, fields, ring);

    float speed = pace * survey->speed;
    for (int spoke = 0; spoke < lattice->spokes; spoke += LANE_COUNT) {
        LaneVec own = {lanes_load(lattice->x + spoke) * speed,
                       lanes_load(lattice->y + spoke) * speed};
        fill_dynamic(survey, own, spoke, fields);
        for (int ring = 0; ring < fields->rings; ring++)
            combine(survey, own, weights[ring], ring, spoke, fields);
    }
}
