/* A collision is an unbroken overlap deeper than 1 mm with one agent or obstacle. */
#include "metrics/contacts.h"

#include <string.h>

#include "base/random.h"
#include "metrics/tally.h"

#define CELL_SIZE_MIN 0.01f /* m */

/* The most agents, and obstacles, that one agent can overlap. Without a limit, a pile would take
 * quadratic time. */
enum {
    OVERLAP_LIMIT = 64
};

/* Where grades A, B and C end, as a share of the overlap of two discs with the same centre. */
static const float GRADE_LIMITS[GRADE_COUNT - 1] = {0.10f, 0.35f, 0.75f};

typedef struct ContactCell {
    int32_t x, y;
} ContactCell;

static ContactCell cell_of(const Contacts *contacts, Vec2 point)
{
    Vec2 scaled = vec_scale(point, contacts->cells_per_metre);
    return (ContactCell){(int32_t)floorf(scaled.x), (int32_t)floorf(scaled.y)};
}

/* Three cells side by side never share a chain, but cells of different rows may. */
static uint32_t *chain_of(const Contacts *contacts, int32_t x, int32_t y)
{
    uint64_t hash = random_mix((uint32_t)y) + (uint32_t)x;
    return &contacts->chains.items[hash & (contacts->chains.count - 1)];
}

void contacts_begin_frame(Contacts *contacts)
{
    OpenCollisions spare = contacts->last_open;
    contacts->last_open = contacts->open;
    contacts->open = spare;
    contacts->open.count = 0;

    size_t count = contacts->discs.count, chain_count = 4;
    float widest = CELL_SIZE_MIN;
    for (size_t i = 0; i < count; i++)
        widest = maxf(widest, 2 * contacts->discs.items[i].radius);
    contacts->cells_per_metre = 1 / widest;
    while (chain_count < 2 * count)
        chain_count *= 2;
    ARRAY_RESERVE(&contacts->chains, chain_count);
    ARRAY_RESERVE(&contacts->next, count);
    contacts->chains.count = chain_count;
    memset(contacts->chains.items, 0, chain_count * sizeof(uint32_t));

    for (size_t i = 0; i < count; i++) {
        ContactCell cell = cell_of(contacts, contacts->discs.items[i].centre);
        uint32_t *chain = chain_of(contacts, cell.x, cell.y);
        contacts->next.items[i] = *chain;
        *chain = (uint32_t)i + 1;
    }
}

static OpenCollision continued_collision(const Contacts *contacts,
                                         const GradedCollisions *collisions, uint32_t other)
{
    for (uint32_t i = 0; i < collisions->open_count; i++)
        if (contacts->last_open.items[collisions->first_open + i].other == other)
            return contacts->last_open.items[collisions->first_open + i];
    return (OpenCollision){.other = other};
}

static void overlap(Contacts *contacts, GradedCollisions *collisions, uint32_t other, float depth,
                    float fullest)
{
    OpenCollision collision = continued_collision(contacts, collisions, other);
    if (collision.frames++ > 0)
        collisions->graded[collision.grade]--;
    else if (other & CONTACT_OBSTACLE)
        collisions->wall_count++;
    while (collision.grade < GRADE_COUNT - 1 && depth > GRADE_LIMITS[collision.grade] * fullest)
        collision.grade++;
    collisions->graded[collision.grade]++;
    if (collision.frames > collisions->longest_frames)
        collisions->longest_frames = collision.frames;
    collisions->deepest = maxf(collisions->deepest, depth);
    ARRAY_PUSH(&contacts->open, collision);
}

static void observe_agents(Contacts *contacts, const Disc *disc, GradedCollisions *collisions)
{
    ContactCell home = cell_of(contacts, disc->centre);
    int found = 0;
    for (int near = 0; near < 9; near++) {
        int32_t x = home.x + near % 3 - 1, y = home.y + near / 3 - 1;
        for (uint32_t at = *chain_of(contacts, x, y); at; at = contacts->next.items[at - 1]) {
            const Disc *other = &contacts->discs.items[at - 1];
            float radii = disc->radius + other->radius;
            float depth = radii - vec_distance(disc->centre, other->centre);
            if (depth <= COLLISION_DEPTH || other == disc ||
                cell_of(contacts, other->centre).y != y)
                continue;
            overlap(contacts, collisions, other->id, depth, radii);
            if (++found == OVERLAP_LIMIT)
                return;
        }
    }
}

static void observe_obstacles(Contacts *contacts, const Disc *disc, const Obstacles *obstacles,
                              GradedCollisions *collisions)
{
    ObstacleOverlap found[OVERLAP_LIMIT];
    int count = obstacles_overlapped(obstacles, disc->centre, disc->radius, found, OVERLAP_LIMIT);
    for (int i = 0; i < count; i++)
        if (found[i].depth > COLLISION_DEPTH)
            overlap(contacts, collisions, found[i].obstacle | CONTACT_OBSTACLE, found[i].depth,
                    2 * disc->radius);
}

void contacts_observe(Contacts *contacts, const Disc *disc, const Obstacles *obstacles,
                      GradedCollisions *collisions)
{
    size_t first = contacts->open.count;
    observe_agents(contacts, disc, collisions);
    if (obstacles)
        observe_obstacles(contacts, disc, obstacles, collisions);
    collisions->first_open = (uint32_t)first;
    collisions->open_count = (uint32_t)(contacts->open.count - first);
}

void contacts_free(Contacts *contacts)
{
    ARRAY_FREE(&contacts->discs);
    ARRAY_FREE(&contacts->chains);
    ARRAY_FREE(&contacts->next);
    ARRAY_FREE(&contacts->open);
    ARRAY_FREE(&contacts->last_open);
}

void contacts_report(const GradedCollisions *collisions, float frame_seconds, Metrics *metrics)
{
    double *of = metrics->of;
    of[METRIC_COLLISIONS] = 0;
    for (int grade = 0; grade < GRADE_COUNT; grade++) {
        of[METRIC_COLLISIONS_A + grade] = collisions->graded[grade];
        of[METRIC_COLLISIONS] += collisions->graded[grade];
    }
    of[METRIC_WALL_COLLISIONS] = collisions->wall_count;
    of[METRIC_MAX_COLLISION_TIME] = (double)collisions->longest_frames * frame_seconds;
    of[METRIC_MAX_PENETRATION] = collisions->deepest;
}
