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

#include "steer/perception.h"

enum {
    RINGS_MAX = 20,
    SPOKES_MAX = 4 * LANES_MAX,
    SWERVE_MAX = 3, /* spokes that a way may cross from one ring to the next */
    SWERVES = 2 * SWERVE_MAX + 1,
    PACE_COUNT = 7,
    PACE_DESIRED = 5,
};

/* The nodes that an agent's fields are made of: rings around it, crossed by spokes.
 *
 * The lattice is egocentric, with x along the agent's aim and y to its left. Lengths are in seconds
 * of walking at the desired speed, so one lattice serves every agent, and a ring stands for the
 * time at which the agent would get there. Rings grow by a fixed ratio, and spokes are closest
 * together straight ahead. Spoke 0 points backwards, and they go round anticlockwise. */
typedef struct Lattice {
    int rings, spokes;
    int ahead;                          /* the spoke along the aim */
    float radius[RINGS_MAX];            /* s */
    float x[SPOKES_MAX], y[SPOKES_MAX]; /* unit */

    /* By swerve + SWERVE_MAX, and the spoke that it starts on. Off the lattice, they are huge. */
    float chord[SWERVES][SPOKES_MAX]; /* its length, over the radius of the ring where it ends */
    float angle[SWERVES][SPOKES_MAX]; /* rad, unsigned */
} Lattice;

void lattice_build(Lattice *lattice, int rings, int spokes, float reach);

/* The angle from the aim of a spoke, or of a place between two. */
float lattice_bearing(const Lattice *lattice, float spoke);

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

#define FIELDS_TUNING(X)                                                                           \
    X(usual_period, "s", 0.25f)       /* between decisions */                                      \
    X(calm_period, "s", 0.4f)         /* if nothing was in the way last time */                    \
    X(innermost, "s", 0.12f)          /* the first ring's radius */                                \
    X(fovea, "share", 0.25f)          /* of an even spacing, between the spokes straight ahead */  \
    X(sight_speed, "of its speed", 2) /* how fast anyone is expected to come closer */             \
    X(sight_min, "m", 6)                                                                           \
    X(sight_max, "m", 40)                                                                          \
    X(body_skin, "m", 0.02f)                                                                       \
    X(close_gap, "m", 0.5f) /* within which a real velocity counts over a declared one */          \
    X(insistence, "of its speed", 0.6f)  /* at which an agent that goes first is expected */       \
    X(line_pace, "of its speed", 0.5f)   /* below which a leader is held up */                     \
    X(line_width, "of both radii", 0.8f) /* to each side */                                        \
    X(line_gap, "of both radii", 0.25f)  /* left to a leader who stands */                         \
    X(headway, "s", 0.8f)                                                                          \
    X(speed_min, "m/s", 0.03f)            /* the lattice shrinks with the speed, and needs some */ \
    X(duty_followed, "even shares", 0.3f) /* of the avoiding, towards a follower */                \
    X(duty_by_rank, "even shares", 0.3f)  /* more for the lower rank, less for the higher */       \
    X(duty_all, "even shares", 2)         /* towards a firm agent or a higher priority */          \
    X(duty_traffic, "even shares", 8) /* towards a firm mover, which will not turn even if far */  \
    X(wall_skin, "m", 0.01f)                                                                       \
    X(wall_range_min, "s", 1)      /* of walking */                                                \
    X(creep, "of its speed", 0.2f) /* the pace whose rings time a standing agent's fields */       \
    X(soon, "s", 0.15f)            /* keeps the weight of an imminent threat finite */             \
    X(body_weight, "weight", 3)    /* of a metre inside a body, against one inside its berth */    \
    X(wrong_side, "weight", 0.5f)  /* extra for passing an oncoming agent on the left */           \
    X(head_on, "weight", 0.3f)     /* extra for each desired speed at which a threat closes */     \
    X(solid, "m", 1)               /* of intrusion that a barred stretch is as bad as */           \
    X(goal, "horizons", 2)         /* to the goal, which lies along the aim */                     \
    X(bending, "s^2/rad", 0.3f)    /* a swerve costs more the sooner it has to be made */          \
    X(bend_soon, "s", 0.1f)        /* keeps that cost finite */                                    \
    X(slowing, "weight", 1)        /* extra for slowing, which starts jams, over going round */
TUNING(fields_tuning, FIELDS_TUNING);

typedef struct FieldsState {
    Course course; /* its velocity has x along its aim */
    uint32_t decision_frame;
    bool calm; /* nothing was in the way */
} FieldsState;

typedef struct Neighbour {
    const AgentSnapshot *body;
    Vec2 offset, velocity;
    float contact; /* m between centres when they touch */
    float room;    /* and what the agent would like to keep */
    float duty;    /* how much of the avoiding falls to the agent, where 1 is an even share */
    float horizon; /* s until the neighbour leaves the world */
} Neighbour;

/* What the fields are filled from. */
typedef struct FieldInputs {
    Vec2 forward;  /* unit, in the world: the lattice's x */
    float speed;   /* m/s that the agent would walk at if nothing were in its way */
    float horizon; /* s planned for */
    float arrival; /* s of walking until the agent stops or leaves */
    Vec2 course;   /* the last choice */
    bool in_line;  /* behind others who are held up */
    bool wary;     /* a wall hides someone */
    int count;
    Neighbour neighbours[SEEN_CAPACITY];
    float wall_range;        /* m; beyond this the route takes care of walls */
    float clear[SPOKES_MAX]; /* m that the body can go along each spoke */
} FieldInputs;

/* A node covers its spoke between the previous ring and its own. The padding lets a vector be read
 * a swerve to either side. */
typedef struct Field {
    _Alignas(64) float padded[RINGS_MAX][LANES_MAX + SPOKES_MAX + LANES_MAX];
} Field;

#define FIELD_RING(field, ring) ((field).padded[ring] + LANES_MAX)

/* The fields for one speed. A slow agent gets through fewer rings within the horizon. */
typedef struct Fields {
    float pace; /* the speed, as a share of FieldInputs.speed */
    int rings;
    float radius[RINGS_MAX]; /* as the lattice's, but the last is at the horizon */
    float time[RINGS_MAX];   /* s at which the agent would get to each ring */

    Field solid;                  /* static: the share of the stretch that walls bar */
    Field dynamic;                /* m of further intrusion on others, where they will be by then */
    Field velocity_x, velocity_y; /* theirs */
    Field relative_x, relative_y; /* their velocity, less the agent's */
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
    return state->calm || state->decision_frame == 0
               ? preferred_velocity(&state->course, view)
               : vec_rotate(state->course.velocity, state->course.aim);
}

/* The speeds that are tried, as shares of FieldInputs.speed, from standing up. */
extern const float fields_paces[PACE_COUNT];

KERNEL_DECLARE(void, fields_measure_walls, const Lattice *lattice, const AgentView *view,
               FieldInputs *inputs);

/* Fills the six perception fields for a pace. */
KERNEL_DECLARE(void, fields_perceive, const FieldsParameters *parameters, const FieldInputs *inputs,
               float pace, Fields *fields);

/* Spreads fitness from the goal inwards, and reads the directions off the innermost ring. */
KERNEL_DECLARE(void, fields_afford, const FieldsParameters *parameters, const FieldInputs *inputs,
               Fields *fields);

/* Fills every field for a pace. */
static inline void fields_fill(const FieldsParameters *parameters, const FieldInputs *inputs,
                               float pace, Fields *fields)
{
    KERNEL_CHOSEN(fields_perceive)(parameters, inputs, pace, fields);
    KERNEL_CHOSEN(fields_afford)(parameters, inputs, fields);
}

/* The spoke, on the next ring out, that the best way through a node goes on to. */
KERNEL_DECLARE(int, fields_way_on, const Lattice *lattice, const Fields *fields, int ring,
               int spoke);

/* Whether walking straight on would intrude on a neighbour. */
bool fields_in_the_way(const FieldInputs *inputs, const Neighbour *other);

/* Whether nothing is in the way of walking straight on, so that no field need be filled. */
bool fields_all_clear(const Lattice *lattice, const FieldInputs *inputs);

/* Unless `thorough`, passes over speeds that cannot be the fittest; the choice is the same. */
void fields_decide(const FieldsParameters *parameters, const FieldInputs *inputs, float top_speed,
                   bool thorough, Decision *decision);

/* Whether the agent means to walk at all, as the two functions below need it to. */
static inline bool fields_is_walking(const AgentView *view)
{
    return view->speed >= 0.01f;
}

bool fields_decision_due(const AgentView *view, const FieldsState *state);

void fields_gather_inputs(const FieldsParameters *parameters, const AgentView *view,
                          FieldsState *state, FieldInputs *inputs);

void fields_inspect(const void *settings, const AgentView *view, const void *before,
                    const void *after, Sketch *sketch);

extern const SteeringModule fields_module;
