/* The phases of a decision, and what they hand each other. All of it lives on the stack:
 *
 *     survey -> for each speed: perception fields -> affordance fields -> the fittest
 *
 * Vectors are in the lattice's frame. Fitness is in seconds: 0 for walking straight on at the
 * desired speed, and below that by the walking time whose effort a choice wastes. */
#pragma once

#include "steer/fields/lattice.h"
#include "steer/senses.h"

typedef struct FieldsParameters {
    float rings, nodes;
    float reach;        /* s of walking to the outermost ring */
    float berth;        /* the room that it likes to leave, in radii */
    float caution;      /* s that it would lose to avoid a metre of intrusion, */
    float urgency;      /* and more, for one that is a second away */
    float steadiness;   /* s: the weight of keeping to the last choice */
    float acceleration; /* m/s^2, when nothing is pressing */
    float crowding;     /* scales the density that it feels; 0 never slows for it */
    float dynamic;      /* whether it foresees movement; if not, others are where they are now */
    Lattice lattice;
} FieldsParameters;

typedef struct FieldsMind {
    Vec2 course;        /* the chosen velocity, with x along the aim that it was chosen for, */
    Vec2 course_aim;    /* which is this, */
    float course_speed; /* and this speed */
    Drift drift;
    float sight; /* m */
    uint32_t decision_frame;
    bool calm; /* nothing was in its way */
} FieldsMind;

enum {
    PACE_COUNT = 7,
};

typedef struct Neighbour {
    const Body *body;
    Vec2 offset, velocity;
    float contact; /* m between centres when they touch */
    float room;    /* and what the agent would like to keep */
    float duty;    /* how much of the avoiding falls to the agent, where 1 is an even share */
    float horizon; /* s until it leaves */
} Neighbour;

/* What the fields are filled from. */
typedef struct Survey {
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
} Survey;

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

/* A vector in the frame whose x is a unit direction. vec_rotate turns it back. */
static inline Vec2 vec_seen_along(Vec2 direction, Vec2 v)
{
    return vec(vec_dot(direction, v), vec_cross(direction, v));
}

/* The velocity that the last decision stands for. */
static inline Vec2 fields_held_course(const Situation *situation, const FieldsMind *mind)
{
    return mind->calm || mind->decision_frame == 0 ? drift_velocity(&mind->drift, situation)
                                                   : vec_rotate(mind->course, mind->course_aim);
}

/* The speeds that are tried, as shares of the survey's, from standing up. */
extern const float fields_paces[PACE_COUNT];

enum {
    PACE_DESIRED = 5
};

KERNEL_DECLARE(void, fields_survey_walls, const Lattice *lattice, const Situation *situation,
               Survey *survey);

/* Fills the six perception fields for a pace. */
KERNEL_DECLARE(void, fields_perceive, const FieldsParameters *parameters, const Survey *survey,
               float pace, Fields *fields);

/* Spreads fitness from the goal inwards, and reads the directions off the innermost ring. */
KERNEL_DECLARE(void, fields_afford, const FieldsParameters *parameters, const Survey *survey,
               Fields *fields);

/* The spoke, on the next ring out, that the best way through a node goes on to. */
KERNEL_DECLARE(int, fields_way_on, const Lattice *lattice, const Fields *fields, int ring,
               int spoke);

/* Whether walking straight on would intrude on a neighbour. */
bool fields_in_the_way(const Survey *survey, const Neighbour *other);

/* Whether nothing is in the way of walking straight on, so that no field need be filled. */
bool fields_all_clear(const Lattice *lattice, const Survey *survey);

/* Passes over speeds that cannot be the fittest, unless it is to be `thorough`; the choice is the
 * same either way. */
void fields_decide(const FieldsParameters *parameters, const Survey *survey, float top_speed,
                   bool thorough, Decision *decision);

/* Whether the agent means to walk at all. The two below need it to. */
bool fields_has_way(const Situation *situation);

bool fields_decision_due(const Situation *situation, const FieldsMind *mind);

void fields_survey(const FieldsParameters *parameters, const Situation *situation, FieldsMind *mind,
                   Survey *survey);

void fields_inspect(const void *parameters, const Situation *situation, const void *mind,
                    struct Sketch *sketch);
