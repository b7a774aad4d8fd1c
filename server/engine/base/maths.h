/* Scalars, points and boxes on the ground plane, in metres.
 *
 * Everything here is built from operations that IEEE 754 rounds exactly, so it gives the same
 * bits on every machine. libm's transcendentals do not: a simulation uses the ones below. */
#pragma once

#include <math.h>
#include <stdbool.h>

#define TAU 6.283185307179586

/* Floats are 1 mm apart just past this, and could no longer keep agents from touching. */
#define COORDINATE_LIMIT 8000.0f

typedef struct Vec2 {
    float x, y;
} Vec2;

typedef struct Box {
    Vec2 min, max;
} Box;

double maths_exp(double x);
double maths_log(double x);
/* The unit vector at an angle from the x axis, anticlockwise. */
Vec2 vec_from_angle(double radians);

static inline float minf(float a, float b)
{
    return a < b ? a : b;
}

static inline float maxf(float a, float b)
{
    return a > b ? a : b;
}

static inline float clampf(float value, float low, float high)
{
    return minf(maxf(value, low), high);
}

static inline float squaref(float value)
{
    return value * value;
}

static inline Vec2 vec(float x, float y)
{
    return (Vec2){x, y};
}

static inline Vec2 vec_add(Vec2 a, Vec2 b)
{
    return vec(a.x + b.x, a.y + b.y);
}

static inline Vec2 vec_sub(Vec2 a, Vec2 b)
{
    return vec(a.x - b.x, a.y - b.y);
}

static inline Vec2 vec_scale(Vec2 v, float factor)
{
    return vec(v.x * factor, v.y * factor);
}

/* from + direction * amount */
static inline Vec2 vec_along(Vec2 from, Vec2 direction, float amount)
{
    return vec(from.x + direction.x * amount, from.y + direction.y * amount);
}

static inline Vec2 vec_lerp(Vec2 a, Vec2 b, float share)
{
    return vec_along(a, vec_sub(b, a), share);
}

static inline float vec_dot(Vec2 a, Vec2 b)
{
    return a.x * b.x + a.y * b.y;
}

/* Positive when b points to the left of a. */
static inline float vec_cross(Vec2 a, Vec2 b)
{
    return a.x * b.y - a.y * b.x;
}

static inline Vec2 vec_left(Vec2 v)
{
    return vec(-v.y, v.x);
}

/* Turns v by the angle of a unit vector. */
static inline Vec2 vec_rotate(Vec2 v, Vec2 turn)
{
    return vec(v.x * turn.x - v.y * turn.y, v.x * turn.y + v.y * turn.x);
}

static inline float vec_length_squared(Vec2 v)
{
    return vec_dot(v, v);
}

static inline float vec_length(Vec2 v)
{
    return sqrtf(vec_dot(v, v));
}

static inline float vec_distance(Vec2 a, Vec2 b)
{
    return vec_length(vec_sub(a, b));
}

static inline Vec2 vec_unit_or(Vec2 v, Vec2 fallback)
{
    float length = vec_length(v);
    return length > 1e-6f ? vec_scale(v, 1 / length) : fallback;
}

static inline Vec2 vec_limit(Vec2 v, float length)
{
    float squared = vec_length_squared(v);
    return squared > length * length ? vec_scale(v, length / sqrtf(squared)) : v;
}

static inline Vec2 segment_nearest(Vec2 a, Vec2 b, Vec2 point)
{
    Vec2 span = vec_sub(b, a);
    float squared = maxf(vec_length_squared(span), 1e-12f);
    return vec_along(a, span, clampf(vec_dot(vec_sub(point, a), span) / squared, 0, 1));
}

static inline Vec2 box_nearest(Box box, Vec2 point)
{
    return vec(clampf(point.x, box.min.x, box.max.x), clampf(point.y, box.min.y, box.max.y));
}

static inline bool box_contains(Box box, Vec2 point)
{
    return point.x >= box.min.x && point.x <= box.max.x && point.y >= box.min.y &&
           point.y <= box.max.y;
}

static inline Box box_grow(Box box, float margin)
{
    return (Box){{box.min.x - margin, box.min.y - margin},
                 {box.max.x + margin, box.max.y + margin}};
}

static inline Box box_include(Box box, Vec2 point)
{
    return (Box){{minf(box.min.x, point.x), minf(box.min.y, point.y)},
                 {maxf(box.max.x, point.x), maxf(box.max.y, point.y)}};
}
