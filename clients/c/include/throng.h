/* libthrong: drives and watches the worlds of a throngd. docs/c-client.md is the guide.
 *
 * Units are metres and seconds, on the ground plane x, y.
 *
 * A call waits for the daemon's answer, and returns false or null on failure, with the cause in
 * `error` if that is not null. There is no global state: one thread at a time uses a client and its
 * views, and separate clients share nothing.
 *
 * A returned struct belongs to the client. It is valid until the next call that takes a ThrongError
 * together with that client or any of its views. Later releases may append fields to a returned
 * struct, unless its comment says that its layout is fixed.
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
    THRONG_ERROR_NOT_FOUND = 2,        /* the request names something that does not exist */
    THRONG_ERROR_EXISTS = 3,           /* the request would create something that exists */
    THRONG_ERROR_STATE = 4,            /* the request cannot be met now */
    THRONG_ERROR_LIMIT = 5,            /* the request is past a stated limit */
    THRONG_ERROR_IO = 6,               /* the daemon's archive failed */
    THRONG_ERROR_PROTOCOL = 7,         /* one end could not read what the other sent */
    THRONG_ERROR_UNSUPPORTED = 8,      /* the daemon or this library is too old */
    THRONG_ERROR_DENIED = 9,           /* the token does not allow the request */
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
    const char *authority;  /* a PEM file of TLS authorities; null for the system's */
    const char *name;       /* of your program, for the daemon's log */
    int connect_timeout_ms; /* negative for none */
    int call_timeout_ms;    /* negative for none; a call that takes longer ends the connection */
    /* If not 0, throng_poll pings this often, and must be called as often. Each end treats the
     * other as dead after three heartbeats of silence. */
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

/* The library's version, such as "0.1.0". */
THRONG_API const char *throng_version(void);

THRONG_API ThrongClient *throng_connect(const ThrongClientDef *def, ThrongError *error);

/* Replaces the connection, lost or not, and subscribes each view again where it last was. A view's
 * next frame tells who has entered and left meanwhile. After a failure the call may be repeated. */
THRONG_API bool throng_reconnect(ThrongClient *client, const ThrongClientDef *def,
                                 ThrongError *error);

/* Frees the client and its views. Takes null. */
THRONG_API void throng_disconnect(ThrongClient *client);

/* For your own poll or select. Wait on the socket only after THRONG_MESSAGE_NONE. */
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
    THRONG_DETAIL_PROXY = 2,   /* only agents near a view are steered */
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
    THRONG_STATE_FINISHED = 4, /* the world can still be read, until it is closed */
    THRONG_STATE_CLOSED = 5,
} ThrongState;

/* A tuning parameter, such as "steer.schedule" = "static". */
typedef struct ThrongSetting {
    const char *name, *value;
} ThrongSetting;

typedef struct ThrongWorldDef {
    size_t size;
    const char *name;     /* null lets the daemon pick one */
    const char *scenario; /* a built-in's name, or `content`'s file name; null: empty world */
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
    uint64_t frame_limit; /* the world finishes after this many steps; 0 for no limit */
    float frame_seconds;
    float cell_size;        /* of a MovingAI map; 0 for 1 m */
    uint32_t quarter_turns; /* of the scenario, anticlockwise about the origin, after `mirror` */
    uint32_t threads;       /* in a pool of the world's own; 0 shares the daemon's */
    ThrongMode mode;
    ThrongDetail detail;
    ThrongArrival arrival;
    bool mirror; /* negates the scenario's x */
    bool guard;  /* trims any move that would make agents overlap */
    bool archived;
    bool scored;    /* keep every SteerBench metric, which slows each step */
    bool paused;    /* wait for throng_resume_world, so that a view sees frame 0 */
    bool transient; /* close the world when this client disconnects */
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
    uint64_t run; /* the run's id in the archive; 0 if it is not archived */
    uint64_t seed;
    uint64_t frame;
    float frame_seconds;
    ThrongBox bounds; /* the scenario's; not a wall */
    uint32_t agents;  /* ids given out */
    uint32_t present, steered;
    uint32_t busy;               /* agents yet to appear, or with goals left */
    const char *const *warnings; /* about what the scenario's reader ignored */
    size_t warning_count;
    bool overloaded; /* the world cannot keep up with real time, and runs slow */
} ThrongWorld;

/* A run so far. */
typedef struct ThrongResults {
    uint64_t frames;
    uint32_t agents, arrived;
    uint32_t goals_missed; /* given up as unreachable */
    bool had_proxy_time;   /* if so, only `time` covers the whole run */
    double collisions, time, energy, score, effort, velocity_change; /* means over the agents */
    uint64_t agent_steps;        /* steered agents, summed over the steps */
    uint64_t guard_trims;        /* agent steps in which the guard changed the move */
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

/* Returns once the world's run is in the archive. */
THRONG_API const ThrongWorld *throng_close_world(ThrongClient *client, const char *world,
                                                 ThrongError *error);

THRONG_API const ThrongResults *throng_get_results(ThrongClient *client, const char *world,
                                                   bool with_arrival_times, ThrongError *error);

/* ---- Commands. Each applies between two frames, all or nothing. ---- */

typedef enum ThrongGoalKind {
    THRONG_GOAL_SEEK_POINT = 0, /* `point`; reached within 0.5 m, or the radius if that is larger */
    THRONG_GOAL_SEEK_BOX = 1,   /* `box`; reached when the disc touches it */
    THRONG_GOAL_SEEK_AGENT = 2, /* `agent` */
    THRONG_GOAL_SEEK_GROUP = 3, /* `point`; reached there, or beside agents gathered there */
    /* The rest have no arrival and end with their duration. */
    THRONG_GOAL_FLEE_POINT = 4,   /* `point` */
    THRONG_GOAL_FLEE_AGENT = 5,   /* `agent` */
    THRONG_GOAL_FLOW = 6,         /* `point` is a direction */
    THRONG_GOAL_FOLLOW_CROWD = 7, /* in the direction that the neighbours go */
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
    float spawn_time;   /* the agent appears then, or as soon after as its spot is free */
    float despawn_time; /* 0 for never */
    int8_t priority;    /* the higher has right of way */
    bool holds;         /* when stopped, the agent does not step aside */
    bool scripted;      /* the agent moves straight from goal to goal, and others avoid it */
    bool emitter;       /* each time the agent finishes, another starts from this definition */
} ThrongAgentDef;

static inline ThrongAgentDef throng_agent_def(void)
{
    ThrongAgentDef def;
    memset(&def, 0, sizeof def);
    def.size = sizeof def;
    def.radius = 0.5f;
    return def;
}

/* The same goals for some agents. An order with no goals stops the agents, unless it is queued. */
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

/* A disc when it has no vertices, else a polygon in either winding. Its layout is fixed. */
typedef struct ThrongShape {
    const ThrongVec2 *vertices;
    size_t vertex_count;
    const uint32_t *ring_ends; /* for several even-odd rings: the vertex count after each */
    size_t ring_count;
    ThrongVec2 centre;
    float radius;
} ThrongShape;

/* The outcome of a command. Zeroed on a pipelined client, which does not wait for the reply. */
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

/* A command, for admins. Gives agents to the player whose token is named `player`; null takes the
 * agents back. */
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

/* A player's input. The agent takes on this velocity as fast as it can accelerate. It avoids no
 * one, but cannot overlap anyone or anything. */
typedef struct ThrongInputDef {
    size_t size;
    uint32_t agent;
    uint32_t sequence; /* your own count, which frames echo */
    ThrongVec2 velocity;
    float seconds; /* the agent stops after this long without another input */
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

/* The last input that a step used for an agent, and its exact state. The layout is fixed. */
typedef struct ThrongEcho {
    uint32_t agent, sequence;
    uint64_t frame; /* the first frame that the input affected */
    ThrongVec2 position, velocity;
} ThrongEcho;

/* ---- Views ---- */

/* A subscription to part of a world, and a local copy of the agents in it. */
typedef struct ThrongView ThrongView;

/* A precision that gives the simulation's exact floats. */
#define THRONG_EXACT 0.0

typedef struct ThrongViewDef {
    size_t size;
    const ThrongBox *box;   /* null shows every steered agent, and promotes none */
    const uint32_t *follow; /* if not null, the box is measured from this agent and moves with it */
    double precision;       /* of positions */
    uint32_t interval;      /* every Nth frame is sent */
    bool headings;
    bool all_events; /* also events outside the box */
    bool afar;       /* show unseen agents too, and take none out of the proxy */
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
    THRONG_EVENT_UNREACHABLE = 3,  /* the agent is as near a goal as it can get, and gives up */
    THRONG_EVENT_ARRIVED = 4,      /* the agent's last goal is done */
    THRONG_EVENT_LEFT = 5,         /* the agent is out of the world from the next frame on */
    THRONG_EVENT_COLLISION = 6,
} ThrongEventKind;

/* Its layout is fixed. */
typedef struct ThrongEvent {
    ThrongEventKind kind;
    uint32_t agent;
    ThrongVec2 position;
    uint32_t other;     /* in a collision, the other agent or the obstacle */
    bool with_obstacle; /* `other` is an obstacle */
} ThrongEvent;

/* How many agents are in each cell of a grid. Its layout is fixed. */
typedef struct ThrongDensity {
    ThrongBox box;
    uint32_t columns, rows;
    const uint32_t *counts; /* row by row, from the least x and y */
} ThrongDensity;

/* Where an agent means to put a foot. Its layout is fixed. */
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
    const uint32_t *entered, *left; /* who entered or left the view since its previous frame */
    size_t entered_count, left_count;
    const ThrongEvent *events; /* since the view's previous frame */
    size_t event_count;
    bool events_lost;                /* the client fell so far behind that events were dropped */
    ThrongDensity density;           /* without cells, unless the view asked for it */
    const ThrongFootstep *footsteps; /* begun since the previous frame, if asked for */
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

/* A command. Frees the view, whatever it returns. */
THRONG_API bool throng_unsubscribe(ThrongView *view, ThrongError *error);

/* The latest frame that throng_poll gave for this view; empty before the first. Only throng_poll
 * changes it. */
THRONG_API const ThrongFrame *throng_view_frame(const ThrongView *view);

/* For drawing between frames. Gives a position for each agent of the latest frame, `share` (0 to 1)
 * of the way from the previous frame. An agent that has just entered is at its latest position. */
THRONG_API void throng_view_blend(const ThrongView *view, float share, ThrongVec2 *positions);

/* An agent's index in the frame's arrays, or -1. */
THRONG_API ptrdiff_t throng_frame_find(const ThrongFrame *frame, uint32_t agent);

/* ---- What the daemon sends unasked ---- */

/* Skip a kind that you do not know. */
typedef enum ThrongMessageKind {
    THRONG_MESSAGE_NONE = 0,        /* the time is up, or a signal came */
    THRONG_MESSAGE_FRAME = 1,       /* `view` now holds `frame` */
    THRONG_MESSAGE_PROGRESS = 2,    /* of a batch world: its name, frame, agents and busy alone */
    THRONG_MESSAGE_WORLD_ENDED = 3, /* `world`, `results`, and `error` if archiving failed */
    THRONG_MESSAGE_REFUSED = 4,     /* `error` tells why a pipelined command was not applied */
} ThrongMessageKind;

/* A field that the kind's comment does not name is null. */
typedef struct ThrongMessage {
    ThrongMessageKind kind;
    ThrongView *view;
    const ThrongFrame *frame;
    const ThrongWorld *world;
    const ThrongResults *results;
    const ThrongError *error;
} ThrongMessage;

/* The next message, in the order sent, including messages that came during other calls. A timeout
 * of 0 never waits, and a negative timeout waits for ever. Null means that the connection is
 * over. */
THRONG_API const ThrongMessage *throng_poll(ThrongClient *client, int timeout_ms,
                                            ThrongError *error);

#ifdef __cplusplus
}
#endif

#endif
