/* What an agent sees of the crowd around it, for any module to use. */
#pragma once

#include "steer/module.h"

enum {
    SEEN_CAPACITY = 12
};

typedef struct Seen {
    int count;
    bool hidden; /* a wall hid an agent that would matter */
    uint32_t slot[SEEN_CAPACITY];
} Seen;

/* Finds, of the agents in view and in line of sight, those most likely to matter within `horizon`
 * seconds. The agent looks `range` metres ahead, or less where people block the view: `sight` keeps
 * that distance from one look to the next, and starts at 0. */
KERNEL_DECLARE(void, perception_look, const AgentView *view, float range, float horizon,
               float *sight, Seen *seen);

/* People a square metre, just ahead. */
KERNEL_DECLARE(float, perception_density, const AgentView *view);

/* How far to veer right, as the tangent of an angle, to pass a crowd that comes the other way. */
KERNEL_DECLARE(float, perception_counterflow, const AgentView *view);

/* The velocity that a module last chose, and what the agent then made of the crowd as a whole. */
typedef struct Course {
    Vec2 velocity;
    Vec2 aim;    /* that the velocity was chosen for, */
    float speed; /* and the desired speed */
    float sight; /* m, for perception_look */
    float pace;  /* the share of its speed that the density ahead allows the agent */
    float veer;  /* to the right, around a crowd that comes the other way: an angle's tangent */
    uint32_t veer_frame; /* when to look for such a crowd again */
} Course;

#define COURSE_TUNING(X)                                                                           \
    X(new_aim, "cosine", 0.97f)  /* of a turn in the aim that calls for a new choice */            \
    X(new_look, "cosine", 0.7f)  /* and for a new look at the crowd */                             \
    X(new_speed, "share", 0.25f) /* of change in the speed that calls for a new choice */          \
    X(crawl, "m/s", 0.4f)        /* an agent does not swing round to face a slower move */         \
    X(firm_berth, "s", 0.15f)    /* of its travel: more room for an agent that will not swerve */
TUNING(course_tuning, COURSE_TUNING);

/* `crowding` scales the sensed density; 0 never slows for a crowd. */
void perceive_density(Course *course, const AgentView *view, float crowding);

/* Looks only if that is due or the aim has turned sharply, and returns whether the aim has. */
bool perceive_counterflow(Course *course, const AgentView *view);

static inline Vec2 preferred_velocity(const Course *course, const AgentView *view)
{
    Vec2 velocity = vec_scale(view->aim, view->speed * course->pace);
    return vec_limit(vec_rotate(velocity, vec(1, -course->veer)), view->top_speed);
}

static inline void course_set(Course *course, const AgentView *view, Vec2 velocity)
{
    course->velocity = velocity;
    course->aim = view->aim;
    course->speed = view->speed;
}

static inline bool course_is_stale(const Course *course, const AgentView *view)
{
    return vec_dot(view->aim, course->aim) < course_tuning.new_aim ||
           fabsf(view->speed - course->speed) > course_tuning.new_speed * course->speed;
}
