/* Steering by egocentric affordance fields (Kapadia, Singh, Hewlett and Faloutsos, 2009): a short
 * plan through space and time, made on rings of nodes around the agent. See docs/fields.md.
 *
 * What the phases of a decision hand each other lives on the stack:
 *
 *     inputs -> for each speed: perception fields -> affordance fields -> the fittest
 *
 * Vectors are in the lattice's frame. Fitness is in seconds: 0 for walking straight on at the
 * desired speed, and below that by the walking time whose effort a choice wastes. */
#pragma once

#include "steer/fields/lattice.h"
#include "steer/perception.h"

#define FIELDS_PARAMETERS(X)                                                                       \
    X(rings, "count", 12, 6, RINGS_MAX)                                                            \
    X(nodes, "count", 48, 16, SPOKES_MAX)  /* on a ring */                                         \
    X(reach, "s", 5, 1, 20)                /* of walking, to the outermost ring */                 \
    X(berth, "radii", 0.2f, 0, 4)          /* the room that the agent likes to leave */            \
    X(caution, "s/m", 1.5f, 0, 50)         /* time worth losing to avoid a metre of intrusion */   \
    X(urgency, "s/m", 1, 0, 50)            /* and more, for an intrusion a second away */          \
    X(steadiness, "s", 0.9f, 0, 10)        /* the weight of keeping to the last choice */          \
    X(acceleration, "m/s^2", 4, 0.5f, 100) /* when no touch impends */                             \
    X(crowding, "factor", 1, 0, 4)         /* on the sensed density; 0 never slows for a crowd */  \
    X(dynamic, "switch", 1, CHOICES(parameter_off_on)) /* off takes the others to stand */

typedef struct FieldsParameters {
    FIELDS_PARAMETERS(PARAMETER_MEMBER)
    Lattice lattice;
} FieldsParameters;

typedef struct FieldsState {
    Vec2 course;        /* the chosen velocity, with x along the aim that it was chosen for, */
    Vec2 course_aim;    /* which is this, */
    float course_speed; /* and this speed */
    CrowdResponse response;
    float sight; /* m */
    uint32_t decision_frame;
    bool calm; /* nothing was in its way */
} FieldsState;

enum {
    PACE_COUNT = 7,
    PACE_DESIRED = 5,
};

typedef struct Neighbour {
    const AgentSnapshot *body;
    Vec2 offset, velocity;
    float contact; /* m between centres when they touch */
    float room;    /* and what the agent would like to keep */
    float duty;    /* how much of the avoiding falls to the agent, where 1 is an even share */
    float horizon; /* s until it leaves */
} Neighbour;

/* What the fields are filled from. */
typedef struct FieldInputs {
    Vec2 forward;  /* unit, in the world: the lattice's x */
    float speed;   /* m/s that it would walk at if nothing were in its way */
    float horizon; /* s for which it plans */
    float arrival; /* s of walking until it stops or leaves */
    Vec2 course;   /* the last choice */
    bool in_line;  /* behind others who are held up */
    bool wary;     /* a wall hides someone */
    int count;
    Neighbour neighbours[SEEN_CAPACITY];
    float wall_range;        /* m; beyond this the route takes care of walls */
    float clear[SPOKES_MAX]; /* m that its body can go along each spoke */
} FieldInputs;

/* A node speaks for its spoke from the ring before to its own. The padding lets a vector be read
 * a swerve to either side. */
typedef struct Field {
    _Alignas(64) float padded[RINGS_MAX][LANES_MAX + SPOKES_MAX + LANES_MAX];
} Field;

#define FIELD_RING(field, ring) ((field).padded[ring] + LANES_MAX)

/* The fields for one speed. A slow walker gets through fewer rings within the horizon. */
typedef struct Fields {
    float pace; /* the speed, as a share of the survey's */
    int rings;
    float radius[RINGS_MAX]; /* as the lattice's, but the last is at the horizon */
    float time[RINGS_MAX];   /* s at which it would get there */

    Field solid;   /* static: the share of the stretch that walls bar */
    Field dynamic; /* m by which it would intrude further on others, where they will be by then */
    Field velocity_x, velocity_y; /* theirs */
    Field relative_x, relative_y; /* theirs less its own */
    Field local_dynamic;          /* s: the dynamic field, weighted by how soon it is */
    Field traversability;         /* the fitness of the stretch by itself */

    Field spatial;               /* the fitness of the best way on from the node to the goal */
    float direction[SPOKES_MAX]; /* the fitness of setting out along each spoke */
} Fields;

typedef struct Decision {
    float speed[PACE_COUNT];                 /* the speed affordance, by pace */
    float direction[PACE_COUNT][SPOKES_MAX]; /* the direction affordance at each */
    int pace, spoke;                         /* the fittest */
    Vec2 velocity;                           /* interpolated around them */
} Decision;

/* The velocity that the last decision stands for. */
static inline Vec2 fields_held_course(const AgentView *view, const FieldsState *state)
{
    return state->calm || state->decision_frame == 0 ? preferred_velocity(&state->response, view)
                                                     : vec_rotate(state->course, state->course_aim);
}

/* The speeds that are tried, as shares of the survey's, from standing up. */
extern const float fields_paces[PACE_COUNT];

KERNEL_DECLARE(void, fields_measure_walls, const Lattice *lattice, const AgentView *view,
               FieldInputs *inputs);

/* Fills the six perception fields for a pace. */
KERNEL_DECLARE(void, fields_perceive, const FieldsParameters *parameters, const FieldInputs *inputs,
               float pace, Fields *fields);

/* Spreads fitness from the goal inwards, and reads the directions off the innermost ring. */
KERNEL_DECLARE(void, fields_afford, const FieldsParameters *parameters, const FieldInputs *inputs,
               Fields *fields);

/* Fills every field for one of fields_paces. */
static inline void fields_fill(const FieldsParameters *parameters, const FieldInputs *inputs,
                               int pace, Fields *fields)
{
    KERNEL_CHOSEN(fields_perceive)(parameters, inputs, fields_paces[pace], fields);
    KERNEL_CHOSEN(fields_afford)(parameters, inputs, fields);
}

/* The spoke, on the next ring out, that the best way through a node goes on to. */
KERNEL_DECLARE(int, fields_way_on, const Lattice *lattice, const Fields *fields, int ring,
               int spoke);

/* Whether walking straight on would intrude on a neighbour. */
bool fields_in_the_way(const FieldInputs *inputs, const Neighbour *other);

/* Whether nothing is in the way of walking straight on, so that no field need be filled. */
bool fields_all_clear(const Lattice *lattice, const FieldInputs *inputs);

/* Passes over speeds that cannot be the fittest, unless it is to be `thorough`; the choice is the
 * same either way. */
void fields_decide(const FieldsParameters *parameters, const FieldInputs *inputs, float top_speed,
                   bool thorough, Decision *decision);

/* Whether the agent means to walk at all. The two below need it to. */
bool fields_is_walking(const AgentView *view);

bool fields_decision_due(const AgentView *view, const FieldsState *state);

void fields_gather_inputs(const FieldsParameters *parameters, const AgentView *view,
                          FieldsState *state, FieldInputs *inputs);

void fields_inspect(const void *settings, const AgentView *view, const void *before,
                    const void *after, Sketch *sketch);

extern const SteeringModule fields_module;
