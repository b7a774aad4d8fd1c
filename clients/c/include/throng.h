/* libthrong: drives and watches the worlds of a throngd. docs/c-client.md is the guide.
 *
 * Units are metres and seconds, on the ground plane x, y.
 *
 * A call waits for the daemon's answer, and returns false or null on failure, with the cause in
 * `error` if that is not null. There is no global state: one thread at a time uses a client and its
 * views, and separate clients share nothing.
 *
 * What a call returns belongs to the client and is valid until the next call that takes that client
 * or one of its views and a ThrongError. Later releases may append fields to it.
 *
 * A struct that you fill in starts from its throng_*_def() function, which sets its size and its
 * defaults. That is how a program built with this header keeps working with later libraries. */
#ifndef THRONG_H
#define THRONG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

#ifdef __GNUC__
#define THRONG_API __attribute__((visibility("default")))
#else
#define THRONG_API
#endif

typedef struct ThrongVec2 {
    float x, y;
} ThrongVec2;

typedef struct ThrongBox {
    ThrongVec2 min, max;
} ThrongBox;

/* ---- Errors ---- */

typedef enum ThrongErrorCode {
    THRONG_OK = 0,
    THRONG_ERROR_INVALID = 1,          /* the input is wrong */
    THRONG_ERROR_NOT_FOUND = 2,        /* it names something that does not exist */
    THRONG_ERROR_EXISTS = 3,           /* it would create something that does */
    THRONG_ERROR_STATE = 4,            /* it cannot be done now */
    THRONG_ERROR_LIMIT = 5,            /* it is past a stated limit */
    THRONG_ERROR_IO = 6,               /* the daemon's archive failed */
    THRONG_ERROR_PROTOCOL = 7,         /* one end could not read what the other sent */
    THRONG_ERROR_UNSUPPORTED = 8,      /* the daemon or this library is too old for it */
    THRONG_ERROR_DENIED = 9,           /* the token does not allow it */
    THRONG_ERROR_UNAUTHENTICATED = 10, /* the token is missing, unknown or revoked */
    THRONG_ERROR_CONNECTION = 100,     /* no daemon answers, or it has gone */
    THRONG_ERROR_MEMORY = 101,
    THRONG_ERROR_TLS = 102, /* the daemon's certificate is not trusted, or it has none */
} ThrongErrorCode;

typedef struct ThrongError {
    ThrongErrorCode code;
    char message[508]; /* a sentence for the user */
} ThrongError;

/* ---- Connections ---- */

typedef struct ThrongClient ThrongClient;

typedef struct ThrongClientDef {
    size_t size;
    const char *address;    /* "[tls:]HOST:PORT" or "unix:PATH"; null for 127.0.0.1:7470 */
    const char *token;      /* null for a daemon that needs none */
    const char *authority;  /* a PEM file of whom to trust for TLS; null for the system's */
    const char *name;       /* of your program, for the daemon's log */
    int connect_timeout_ms; /* negative for none */
    int call_timeout_ms;    /* negative for none; a call that takes longer ends the connection */
    /* If not 0, throng_poll pings this often, and must be called as often. Each end takes the other
     * for dead after three such spells of silence. */
    int heartbeat_ms;
    bool pipelined; /* commands return once sent, and throng_poll reports those that are refused */
    const char *world; /* if another daemon of a cluster hosts this world, connect to that one */
} ThrongClientDef;

static inline ThrongClientDef throng_client_def(void)
{
    ThrongClientDef def;
    memset(&def, 0, sizeof def);
    def.size = sizeof def;
    def.connect_timeout_ms = 5000;
    def.call_timeout_ms = -1;
    return def;
}

/* Of the library, such as "0.1.0". */
THRONG_API const char *throng_version(void);

THRONG_API ThrongClient *throng_connect(const ThrongClientDef *def, ThrongError *error);

/* Replaces the connection, lost or not, and subscribes each view again where it last was, so that
 * its next frame tells who has entered and left meanwhile. After a failure, try again or give up.
 */
THRONG_API bool throng_reconnect(ThrongClient *client, const ThrongClientDef *def,
                                 ThrongError *error);

/* Frees the client and its views. Takes null. */
THRONG_API void throng_disconnect(ThrongClient *client);

/* For your own poll or select. Wait on it only after throng_poll has given THRONG_MESSAGE_NONE. */
THRONG_API int throng_socket(const ThrongClient *client);

/* ---- Worlds ---- */

typedef enum ThrongMode {
    THRONG_MODE_REAL_TIME = 0,
    THRONG_MODE_BATCH = 1,    /* as fast as it can, until no agent has a goal left */
    THRONG_MODE_LOCKSTEP = 2, /* only on throng_step_world */
} ThrongMode;

typedef enum ThrongDetail {
    THRONG_DETAIL_DEFAULT = 0, /* proxy in real time, else full */
    THRONG_DETAIL_FULL = 1,    /* every agent is steered */
    THRONG_DETAIL_PROXY = 2,   /* only those near a view are */
} ThrongDetail;

/* What an agent does after its last goal. */
typedef enum ThrongArrival {
    THRONG_ARRIVAL_DEFAULT = 0, /* leave in a batch run, else stay */
    THRONG_ARRIVAL_LEAVE = 1,
    THRONG_ARRIVAL_STAY = 2,
} ThrongArrival;

typedef enum ThrongState {
    THRONG_STATE_LOADING = 1,
    THRONG_STATE_RUNNING = 2,
    THRONG_STATE_PAUSED = 3,
    THRONG_STATE_FINISHED = 4, /* it can still be read, until it is closed */
    THRONG_STATE_CLOSED = 5,
} ThrongState;

/* A tuning parameter, such as "steer.schedule" = "static". */
typedef struct ThrongSetting {
    const char *name, *value;
} ThrongSetting;

typedef struct ThrongWorldDef {
    size_t size;
    const char *name;     /* null lets the daemon pick one */
    const char *scenario; /* a built-in one, or the file name of `content`; null: an empty world */
    const void *content;  /* of a scenario file in any supported format */
    size_t content_size;
    const char *map_name; /* of the map file that a .scen or a JSON scenario names */
    const void *map;      /* its content */
    size_t map_size;
    const char *steering;   /* a module's name; null for "hybrid" */
    const char *model_name; /* of a file from throng-train, for messages */
    const void *model;      /* its content; null for the built-in model */
    size_t model_size;
    const ThrongSetting *settings;
    size_t setting_count;
    uint64_t seed;
    uint64_t frame_limit; /* it finishes after this many steps; 0 for no limit */
    float frame_seconds;
    float cell_size;        /* of a MovingAI map; 0 for 1 m */
    uint32_t quarter_turns; /* of the scenario, anticlockwise about the origin, after `mirror` */
    uint32_t threads;       /* a pool of its own; 0 shares the daemon's */
    ThrongMode mode;
    ThrongDetail detail;
    ThrongArrival arrival;
    bool mirror; /* negates the scenario's x */
    bool guard;
    bool archived;
    bool scored;    /* it keeps every SteerBench metric, which slows each step */
    bool paused;    /* it waits for throng_resume_world, so that a view sees frame 0 */
    bool transient; /* it is closed when this client disconnects */
} ThrongWorldDef;

static inline ThrongWorldDef throng_world_def(void)
{
    ThrongWorldDef def;
    memset(&def, 0, sizeof def);
    def.size = sizeof def;
    def.seed = 1;
    def.frame_seconds = 0.05f;
    def.guard = true;
    def.archived = true;
    return def;
}

typedef struct ThrongWorld {
    const char *name, *scenario, *steering;
    ThrongState state;
    ThrongMode mode;
    ThrongDetail detail;
    uint64_t run; /* its id in the archive; 0 if it is not archived */
    uint64_t seed;
    uint64_t frame;
    float frame_seconds;
    ThrongBox bounds; /* the scenario's; not a wall */
    uint32_t agents;  /* ids given out */
    uint32_t present, steered;
    uint32_t busy;               /* yet to appear, or with goals left */
    const char *const *warnings; /* about what the scenario's reader ignored */
    size_t warning_count;
    bool overloaded; /* it cannot keep up with real time, and runs slow */
} ThrongWorld;

/* A run so far. */
typedef struct ThrongResults {
    uint64_t frames;
    uint32_t agents, arrived;
    uint32_t goals_missed; /* given up as unreachable */
    bool had_proxy_time;   /* if so, only `time` covers the whole run */
    double collisions, time, energy, score, effort, velocity_change; /* means over the agents */
    uint64_t agent_steps;        /* steered agents, summed over the steps */
    uint64_t guard_trims;        /* those in which the guard changed the move */
    double step_seconds;         /* wall time inside steps */
    uint64_t checksum;           /* of the exact states of every frame */
    const double *arrival_times; /* by id; NaN for none */
    size_t arrival_time_count;
} ThrongResults;

THRONG_API const ThrongWorld *throng_create_world(ThrongClient *client, const ThrongWorldDef *def,
                                                  ThrongError *error);
THRONG_API const ThrongWorld *throng_get_world(ThrongClient *client, const char *world,
                                               ThrongError *error);
THRONG_API const ThrongWorld *throng_pause_world(ThrongClient *client, const char *world,
                                                 ThrongError *error);
THRONG_API const ThrongWorld *throng_resume_world(ThrongClient *client, const char *world,
                                                  ThrongError *error);

/* For a lockstep or paused world. `frames` is at least 1. */
THRONG_API const ThrongWorld *throng_step_world(ThrongClient *client, const char *world,
                                                uint32_t frames, ThrongError *error);

/* Returns once its run is in the archive. */
THRONG_API const ThrongWorld *throng_close_world(ThrongClient *client, const char *world,
                                                 ThrongError *error);

THRONG_API const ThrongResults *throng_get_results(ThrongClient *client, const char *world,
                                                   bool with_arrival_times, ThrongError *error);

/* ---- Commands. Each applies between two frames, all or nothing. ---- */

typedef enum ThrongGoalKind {
    THRONG_GOAL_SEEK_POINT = 0, /* `point`; reached within 0.5 m, or the radius if that is larger */
    THRONG_GOAL_SEEK_BOX = 1,   /* `box`; reached when the disc touches it */
    THRONG_GOAL_SEEK_AGENT = 2, /* `agent` */
    THRONG_GOAL_SEEK_GROUP = 3, /* `point`; reached there, or beside those who have gathered */
    /* The rest have no arrival and end with their duration. */
    THRONG_GOAL_FLEE_POINT = 4,   /* `point` */
    THRONG_GOAL_FLEE_AGENT = 5,   /* `agent` */
    THRONG_GOAL_FLOW = 6,         /* `point` is a direction */
    THRONG_GOAL_FOLLOW_CROWD = 7, /* the way that the neighbours go */
    THRONG_GOAL_WANDER = 8,       /* `box` */
    THRONG_GOAL_IDLE = 9,
} ThrongGoalKind;

typedef struct ThrongGoalDef {
    size_t size;
    ThrongGoalKind kind;
    ThrongVec2 point;
    ThrongBox box;
    uint32_t agent;
    float speed;    /* desired */
    float duration; /* 0 for ever */
} ThrongGoalDef;

static inline ThrongGoalDef throng_goal_def(void)
{
    ThrongGoalDef def;
    memset(&def, 0, sizeof def);
    def.size = sizeof def;
    def.speed = 1.3f;
    return def;
}

typedef struct ThrongAgentDef {
    size_t size;
    const ThrongGoalDef *goals;
    size_t goal_count;
    const char *steering; /* null for the world's */
    ThrongVec2 position;
    ThrongVec2 direction; /* faced at the start; zero faces the first goal */
    float radius;
    float speed;        /* at the start */
    float spawn_time;   /* it appears then, or as soon after as its spot is free */
    float despawn_time; /* 0 for never */
    int8_t priority;    /* the higher has right of way */
    bool holds;         /* when stopped, it does not step aside */
    bool scripted;      /* it moves straight from goal to goal, and others avoid it */
    bool emitter;       /* each time it finishes, a new agent starts from this definition */
} ThrongAgentDef;

static inline ThrongAgentDef throng_agent_def(void)
{
    ThrongAgentDef def;
    memset(&def, 0, sizeof def);
    def.size = sizeof def;
    def.radius = 0.5f;
    return def;
}

/* The same goals for some agents. Replacing their goals with none stops them. */
typedef struct ThrongOrderDef {
    size_t size;
    const uint32_t *agents;
    size_t agent_count;
    const ThrongGoalDef *goals;
    size_t goal_count;
    bool queue;  /* after their present goals, not in place of them */
    bool spread; /* each gets a spot of its own around a point goal */
} ThrongOrderDef;

static inline ThrongOrderDef throng_order_def(void)
{
    ThrongOrderDef def;
    memset(&def, 0, sizeof def);
    def.size = sizeof def;
    return def;
}

/* A disc when it has no vertices, else a polygon in either winding. This struct is final. */
typedef struct ThrongShape {
    const ThrongVec2 *vertices;
    size_t vertex_count;
    const uint32_t *ring_ends; /* for several even-odd rings: the vertex count after each */
    size_t ring_count;
    ThrongVec2 centre;
    float radius;
} ThrongShape;

/* Zeroed on a pipelined client, which does not wait for it. */
typedef struct ThrongApplied {
    uint64_t frame;    /* the command was applied after this frame */
    uint32_t first_id; /* of the agents spawned (the rest follow), or of the obstacle added */
} ThrongApplied;

THRONG_API const ThrongApplied *throng_spawn(ThrongClient *client, const char *world,
                                             const ThrongAgentDef *agents, size_t count,
                                             ThrongError *error);
THRONG_API const ThrongApplied *throng_remove(ThrongClient *client, const char *world,
                                              const uint32_t *agents, size_t count,
                                              ThrongError *error);
THRONG_API const ThrongApplied *throng_order(ThrongClient *client, const char *world,
                                             const ThrongOrderDef *orders, size_t count,
                                             ThrongError *error);
THRONG_API const ThrongApplied *throng_add_obstacle(ThrongClient *client, const char *world,
                                                    const ThrongShape *shape, ThrongError *error);
THRONG_API const ThrongApplied *throng_remove_obstacle(ThrongClient *client, const char *world,
                                                       uint32_t obstacle, ThrongError *error);

/* ---- Players ---- */

/* A command, for admins. It gives agents to the player whose token has that name; null takes them
 * back. */
THRONG_API const ThrongApplied *throng_assign(ThrongClient *client, const char *world,
                                              const uint32_t *agents, size_t count,
                                              const char *player, ThrongError *error);

typedef struct ThrongAgents {
    size_t count; /* of each array, in rising order of id */
    const uint32_t *ids;
    const ThrongVec2 *positions;
} ThrongAgents;

/* A player's agents, which stay its own across connections. Any other role gets all agents. */
THRONG_API const ThrongAgents *throng_own_agents(ThrongClient *client, const char *world,
                                                 ThrongError *error);

/* The agent takes on this velocity as fast as it can accelerate. It avoids no one, but cannot
 * overlap anyone or anything. */
typedef struct ThrongInputDef {
    size_t size;
    uint32_t agent;
    uint32_t sequence; /* your own count, which frames echo */
    ThrongVec2 velocity;
    float seconds; /* it stops after this long without another input */
} ThrongInputDef;

static inline ThrongInputDef throng_input_def(void)
{
    ThrongInputDef def;
    memset(&def, 0, sizeof def);
    def.size = sizeof def;
    def.seconds = 0.5f;
    return def;
}

/* A command. */
THRONG_API const ThrongApplied *throng_drive(ThrongClient *client, const char *world,
                                             const ThrongInputDef *inputs, size_t count,
                                             ThrongError *error);

/* The last input that a step has used for an agent, and its exact state. This struct is final. */
typedef struct ThrongEcho {
    uint32_t agent, sequence;
    uint64_t frame; /* the first that the input moved */
    ThrongVec2 position, velocity;
} ThrongEcho;

/* ---- Views ---- */

/* A subscription to part of a world, and a mirror of the agents in it. */
typedef struct ThrongView ThrongView;

/* A precision: the very floats of the simulation. */
#define THRONG_EXACT 0.0

typedef struct ThrongViewDef {
    size_t size;
    const ThrongBox *box;   /* null for every steered agent, none being taken out of the proxy */
    const uint32_t *follow; /* if not null, the box is measured from this agent and moves with it */
    double precision;       /* of positions */
    uint32_t interval;      /* every Nth frame is sent */
    bool headings;
    bool all_events; /* also those outside the box */
    bool afar;       /* the box takes no one out of the proxy, and shows the unseen too */
    /* If not 0, frames have a density with cells this wide, in place of agents. It implies `afar`;
     * without a box it covers the scenario's bounds. */
    float density_cell;
    bool footsteps; /* of the agents under learned steering */
} ThrongViewDef;

static inline ThrongViewDef throng_view_def(void)
{
    ThrongViewDef def;
    memset(&def, 0, sizeof def);
    def.size = sizeof def;
    def.precision = 0.01;
    def.interval = 1;
    return def;
}

/* Skip a kind that you do not know. */
typedef enum ThrongEventKind {
    THRONG_EVENT_SPAWNED = 1,
    THRONG_EVENT_GOAL_REACHED = 2, /* and more goals follow */
    THRONG_EVENT_UNREACHABLE = 3,  /* it is as near to a goal as it can get, and gives that up */
    THRONG_EVENT_ARRIVED = 4,      /* its last goal is done */
    THRONG_EVENT_LEFT = 5,         /* it is out of the world from the next frame on */
    THRONG_EVENT_COLLISION = 6,
} ThrongEventKind;

/* This struct is final. */
typedef struct ThrongEvent {
    ThrongEventKind kind;
    uint32_t agent;
    ThrongVec2 position;
    uint32_t other;     /* in a collision, the other agent or the obstacle */
    bool with_obstacle; /* `other` is an obstacle */
} ThrongEvent;

/* How many agents are in each cell of a grid. This struct is final. */
typedef struct ThrongDensity {
    ThrongBox box;
    uint32_t columns, rows;
    const uint32_t *counts; /* row by row, from the least x and y */
} ThrongDensity;

/* Where an agent means to put a foot. This struct is final. */
typedef struct ThrongFootstep {
    uint64_t lift_frame, land_frame;
    ThrongVec2 place;
    ThrongVec2 facing; /* unit */
    uint32_t agent;
    bool right; /* else the left foot */
} ThrongFootstep;

typedef struct ThrongFrame {
    uint64_t number;
    size_t count; /* of each of the next four arrays, which are in rising order of id */
    const uint32_t *ids;
    const ThrongVec2 *positions;
    const ThrongVec2 *headings; /* unit; zero unless the view asked for them */
    const float *radii;
    const uint32_t *entered, *left; /* the view, since its frame before */
    size_t entered_count, left_count;
    const ThrongEvent *events; /* since its frame before */
    size_t event_count;
    bool events_lost;                /* the client fell so far behind that some were dropped */
    ThrongDensity density;           /* without cells, unless the view asked for it */
    const ThrongFootstep *footsteps; /* begun since its frame before, if the view asked for them */
    size_t footstep_count;
    const ThrongEcho *echoes; /* for the agents that this client has driven since subscribing */
    size_t echo_count;
    bool overloaded; /* as in ThrongWorld */
} ThrongFrame;

THRONG_API ThrongView *throng_subscribe(ThrongClient *client, const char *world,
                                        const ThrongViewDef *def, ThrongError *error);

/* A command. */
THRONG_API const ThrongApplied *throng_move_view(ThrongView *view, ThrongBox box,
                                                 ThrongError *error);

/* A command. The box is measured from the agent, and moves with it until throng_move_view. */
THRONG_API const ThrongApplied *throng_follow(ThrongView *view, uint32_t agent, ThrongBox box,
                                              ThrongError *error);

/* A command. It frees the view, whatever it returns. */
THRONG_API bool throng_unsubscribe(ThrongView *view, ThrongError *error);

/* The latest frame that throng_poll gave for this view; empty before the first. Only throng_poll
 * changes it. */
THRONG_API const ThrongFrame *throng_view_frame(const ThrongView *view);

/* For drawing between frames: a position for each agent of the latest frame, `share` of the way,
 * from 0 to 1, from where it was in the frame before. One that has just entered is where it is now.
 */
THRONG_API void throng_view_blend(const ThrongView *view, float share, ThrongVec2 *positions);

/* An agent's index in the frame's arrays, or -1. */
THRONG_API ptrdiff_t throng_frame_find(const ThrongFrame *frame, uint32_t agent);

/* ---- What the daemon sends unasked ---- */

/* Skip a kind that you do not know. */
typedef enum ThrongMessageKind {
    THRONG_MESSAGE_NONE = 0,        /* the time is up, or a signal came */
    THRONG_MESSAGE_FRAME = 1,       /* `view` now holds `frame` */
    THRONG_MESSAGE_PROGRESS = 2,    /* of a batch world: its name, frame, agents and busy alone */
    THRONG_MESSAGE_WORLD_ENDED = 3, /* `world`, `results`, and `error` if it was not archived */
    THRONG_MESSAGE_REFUSED = 4,     /* `error` tells why a pipelined command was not applied */
} ThrongMessageKind;

/* What a kind does not name is null. */
typedef struct ThrongMessage {
    ThrongMessageKind kind;
    ThrongView *view;
    const ThrongFrame *frame;
    const ThrongWorld *world;
    const ThrongResults *results;
    const ThrongError *error;
} ThrongMessage;

/* The next message, in the order sent. Those that came during other calls were kept for this one.
 * A timeout of 0 never waits, and a negative one waits for ever. Null means that the connection is
 * over. */
THRONG_API const ThrongMessage *throng_poll(ThrongClient *client, int timeout_ms,
                                            ThrongError *error);

#ifdef __cplusplus
}
#endif

#endif
