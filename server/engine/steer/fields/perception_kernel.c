/* Fills the perception fields for one speed. A lane is a spoke.
 *
 * Far rings are metres apart, and two agents could pass through each other between them. So a
 * node is not a sample: it holds what happens over its whole stretch of the spoke, in closed form.
 */
#include "base/lanes.h"
#include "steer/fields/fields.h"

static void lay_out_rings(const Lattice *lattice, const FieldInputs *inputs, Fields *fields)
{
    float pace = maxf(fields->pace, fields_tuning.creep), end = pace * inputs->horizon;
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

/* The first ring in whose time a neighbour could be met, whichever way the agent went. */
static int first_ring_within(const Neighbour *other, float speed, const Fields *fields)
{
    float gap = vec_length(other->offset) - other->room;
    float fastest = speed + vec_length(other->velocity);
    int ring = 0;
    for (int i = 0; i < fields->rings; i++)
        ring += fields->time[i] * fastest < gap;
    return ring;
}

/* How deep within a neighbour's berth and body a squared distance between centres is. */
static inline Lanes intrusion(const Neighbour *other, Lanes squared, Lanes courtesy,
                              float in_body_cost)
{
    Lanes in_berth = lanes_max(squaref(other->room) - squared, lanes_of(0));
    Lanes in_body = lanes_max(squaref(other->contact) - squared, lanes_of(0));
    return in_berth * courtesy + in_body * in_body_cost;
}

static inline void add_to(float *nodes, Lanes amount)
{
    lanes_store(nodes, lanes_load(nodes) + amount);
}

/* Each ring gets the intrusion that is gained in its time, so a spoke sums to the deepest however
 * the rings fall, and leaving someone who is too close costs nothing. */
static void add_neighbour(const Lattice *lattice, const Neighbour other, float speed, float horizon,
                          Fields *fields)
{
    int first = first_ring_within(&other, speed, fields), rings = fields->rings;
    float per_metre = 1 / (2 * other.room), in_body_cost = fields_tuning.body_weight * per_metre;
    LaneVec offset = lanevec_of(other.offset);
    for (int spoke = 0; spoke < lattice->spokes && first < rings; spoke += LANE_COUNT) {
        LaneVec closing = {lanes_load(lattice->x + spoke) * speed - other.velocity.x,
                           lanes_load(lattice->y + spoke) * speed - other.velocity.y};
        Lanes rate = lanevec_dot(closing, closing) + 1e-6f, approach = lanevec_dot(offset, closing);
        Lanes aside = lanevec_cross(closing, offset);
        LaneMask threat = (approach > 0) & (aside * aside < squaref(other.room) * rate);
        if (!lanes_bits(threat))
            continue;

        Lanes nearest =
            lanes_where(threat, lanes_min(approach / rate, lanes_of(minf(horizon, other.horizon))));
        Lanes courtesy =
            (other.duty + lanes_where(aside < 0, lanes_of(fields_tuning.wrong_side))) * per_metre;
        Lanes start = lanes_of(vec_length_squared(other.offset));
        Lanes before = intrusion(&other, start, courtesy, in_body_cost);
        for (int ring = first; ring < rings; ring++) {
            Lanes time = lanes_min(nearest, lanes_of(fields->time[ring]));
            Lanes squared = start + time * (rate * time - 2 * approach);
            Lanes depth = intrusion(&other, squared, courtesy, in_body_cost);
            Lanes gain = lanes_max(depth - before, lanes_of(0));
            add_to(FIELD_RING(fields->dynamic, ring) + spoke, gain);
            add_to(FIELD_RING(fields->velocity_x, ring) + spoke, gain * other.velocity.x);
            add_to(FIELD_RING(fields->velocity_y, ring) + spoke, gain * other.velocity.y);
            before = depth;
            if (!lanes_bits(nearest > time))
                break;
        }
    }
}

/* Leaves the velocity field as sums, weighted by the dynamic one. */
static void fill_dynamic(const Lattice *lattice, const FieldInputs *inputs, Fields *fields)
{
    for (int ring = 0; ring < fields->rings; ring++)
        for (int spoke = 0; spoke < lattice->spokes; spoke += LANE_COUNT) {
            lanes_store(FIELD_RING(fields->dynamic, ring) + spoke, lanes_of(0));
            lanes_store(FIELD_RING(fields->velocity_x, ring) + spoke, lanes_of(0));
            lanes_store(FIELD_RING(fields->velocity_y, ring) + spoke, lanes_of(0));
        }
    float horizon =
        minf(inputs->horizon, inputs->arrival / maxf(fields->pace, fields_tuning.creep));
    for (int i = 0; i < inputs->count; i++)
        add_neighbour(lattice, inputs->neighbours[i], fields->pace * inputs->speed, horizon,
                      fields);
}

static void fill_static(const Lattice *lattice, const FieldInputs *inputs, int ring, Fields *fields)
{
    float inner = ring ? fields->radius[ring - 1] * inputs->speed : 0;
    float outer = fields->radius[ring] * inputs->speed;
    float end = minf(outer, inputs->wall_range), per_metre = 1 / maxf(outer - inner, 1e-6f);
    for (int spoke = 0; spoke < lattice->spokes; spoke += LANE_COUNT) {
        Lanes start = lanes_max(lanes_load(inputs->clear + spoke), lanes_of(inner));
        lanes_store(FIELD_RING(fields->solid, ring) + spoke,
                    lanes_max(end - start, lanes_of(0)) * per_metre);
    }
}

/* The kernel of the local dynamic field: seconds lost for a metre of intrusion in a ring. */
static float imminence(const FieldsParameters *parameters, const Fields *fields, int ring)
{
    float soon =
        1 / (((ring ? fields->time[ring - 1] : 0) + fields->time[ring]) / 2 + fields_tuning.soon);
    return (parameters->caution + parameters->urgency * soon) * soon;
}

/* Finishes the velocity field, and fills the three that follow from the others. */
static void fill_derived(const FieldsParameters *parameters, const FieldInputs *inputs, int ring,
                         Fields *fields)
{
    const Lattice *lattice = &parameters->lattice;
    float weight = imminence(parameters, fields, ring),
          head_on = fields_tuning.head_on / inputs->speed;
    Lanes speed = lanes_of(fields->pace * inputs->speed);
    for (int spoke = 0; spoke < lattice->spokes; spoke += LANE_COUNT) {
        float *velocity_x = FIELD_RING(fields->velocity_x, ring) + spoke;
        float *velocity_y = FIELD_RING(fields->velocity_y, ring) + spoke;
        LaneVec direction = lanevec_load(lattice->x + spoke, lattice->y + spoke);
        Lanes dynamic = lanes_load(FIELD_RING(fields->dynamic, ring) + spoke);
        Lanes share = 1 / lanes_max(dynamic, lanes_of(1e-12f));
        LaneVec velocity = {lanes_load(velocity_x) * share, lanes_load(velocity_y) * share};
        LaneVec relative = lanevec_along(velocity, direction, lanes_where(dynamic > 0, -speed));

        Lanes local = dynamic * weight;
        Lanes closing = lanes_max(-lanevec_dot(relative, direction), lanes_of(0));
        Lanes walls =
            lanes_load(FIELD_RING(fields->solid, ring) + spoke) * (fields_tuning.solid * weight);
        lanes_store(velocity_x, velocity.x);
        lanes_store(velocity_y, velocity.y);
        lanes_store(FIELD_RING(fields->relative_x, ring) + spoke, relative.x);
        lanes_store(FIELD_RING(fields->relative_y, ring) + spoke, relative.y);
        lanes_store(FIELD_RING(fields->local_dynamic, ring) + spoke, local);
        lanes_store(FIELD_RING(fields->traversability, ring) + spoke,
                    -local * (1 + head_on * closing) - walls);
    }
}

void KERNEL(fields_perceive)(const FieldsParameters *parameters, const FieldInputs *inputs,
                             float pace, Fields *fields)
{
    fields->pace = pace;
    lay_out_rings(&parameters->lattice, inputs, fields);
    fill_dynamic(&parameters->lattice, inputs, fields);
    for (int ring = 0; ring < fields->rings; ring++) {
        fill_static(&parameters->lattice, inputs, ring, fields);
        fill_derived(parameters, inputs, ring, fields);
    }
}
