/* A collision is an unbroken spell of overlap deeper than 1 mm with one agent or obstacle. */
#include "metrics/contacts.h"

#include <string.h>

#include "base/random.h"
#include "metrics/tally.h"

#define CELL_SIZE_MIN 0.01f /* m */

/* For one agent in one frame, of each kind. It keeps a heap of agents from taking square time. */
enum {
    OVERLAP_LIMIT = 64
};

/* Where grades A, B and C end, as a share of the overlap of two discs with the same centre. */
static const float GRADE_LIMITS[GRADE_COUNT - 1] = {0.10f, 0.35f, 0.75f};

typedef struct Cell {
    int32_t x, y;
} Cell;

static Cell cell_of(const Contacts *contacts, Vec2 point)
{
    Vec2 scaled = vec_scale(point, contacts->cells_per_metre);
    return (Cell){(int32_t)floorf(scaled.x), (int32_t)floorf(scaled.y)};
}

/* The three cells of a row never share a chain, but rows may. */
static uint32_t *chain_of(const Contacts *contacts, int32_t x, int32_t y)
{
    uint64_t hash = random_mix((uint32_t)y) + (uint32_t)x;
    return &contacts->chains.items[hash & (contacts->chains.count - 1)];
}

void contacts_begin_frame(Contacts *contacts)
{
    Spells spare = contacts->last_spells;
    contacts->last_spells = contacts->spells;
    contacts->spells = spare;
    contacts->spells.count = 0;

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
        Cell cell = cell_of(contacts, contacts->discs.items[i].centre);
        uint32_t *chain = chain_of(contacts, cell.x, cell.y);
        contacts->next.items[i] = *chain;
        *chain = (uint32_t)i + 1;
    }
}

static Spell continued_spell(const Contacts *contacts, const Knocks *knocks, uint32_t other)
{
    for (uint32_t i = 0; i < knocks->spell_count; i++)
        if (contacts->last_spells.items[knocks->first_spell + i].other == other)
            return contacts->last_spells.items[knocks->first_spell + i];
    return (Spell){.other = other};
}

static void overlap(Contacts *contacts, Knocks *knocks, uint32_t other, float depth, float fullest)
{
    Spell spell = continued_spell(contacts, knocks, other);
    if (spell.frames++ > 0)
        knocks->graded[spell.grade]--;
    else if (other & CONTACT_OBSTACLE)
        knocks->wall_count++;
    while (spell.grade < GRADE_COUNT - 1 && depth > GRADE_LIMITS[spell.grade] * fullest)
        spell.grade++;
    knocks->graded[spell.grade]++;
    if (spell.frames > knocks->longest_frames)
        knocks->longest_frames = spell.frames;
    knocks->deepest = maxf(knocks->deepest, depth);
    ARRAY_PUSH(&contacts->spells, spell);
}

static void observe_agents(Contacts *contacts, const Disc *disc, Knocks *knocks)
{
    Cell home = cell_of(contacts, disc->centre);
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
            overlap(contacts, knocks, other->id, depth, radii);
            if (++found == OVERLAP_LIMIT)
                return;
        }
    }
}

static void observe_obstacles(Contacts *contacts, const Disc *disc, const Obstacles *obstacles,
                              Knocks *knocks)
{
    ObstacleOverlap found[OVERLAP_LIMIT];
    int count = obstacles_overlapped(obstacles, disc->centre, disc->radius, found, OVERLAP_LIMIT);
    for (int i = 0; i < count; i++)
        if (found[i].depth > COLLISION_DEPTH)
            overlap(contacts, knocks, found[i].obstacle | CONTACT_OBSTACLE, found[i].depth,
                    2 * disc->radius);
}

void contacts_observe(Contacts *contacts, const Disc *disc, const Obstacles *obstacles,
                      Knocks *knocks)
{
    size_t first = contacts->spells.count;
    observe_agents(contacts, disc, knocks);
    if (obstacles)
        observe_obstacles(contacts, disc, obstacles, knocks);
    knocks->first_spell = (uint32_t)first;
    knocks->spell_count = (uint32_t)(contacts->spells.count - first);
}

void contacts_free(Contacts *contacts)
{
    ARRAY_FREE(&contacts->discs);
    ARRAY_FREE(&contacts->chains);
    ARRAY_FREE(&contacts->next);
    ARRAY_FREE(&contacts->spells);
    ARRAY_FREE(&contacts->last_spells);
}

void knocks_report(const Knocks *knocks, float frame_seconds, Metrics *metrics)
{
    double *of = metrics->of;
    of[METRIC_COLLISIONS] = 0;
    for (int grade = 0; grade < GRADE_COUNT; grade++) {
        of[METRIC_COLLISIONS_A + grade] = knocks->graded[grade];
        of[METRIC_COLLISIONS] += knocks->graded[grade];
    }
    of[METRIC_WALL_COLLISIONS] = knocks->wall_count;
    of[METRIC_MAX_COLLISION_TIME] = (double)knocks->longest_frames * frame_seconds;
    of[METRIC_MAX_PENETRATION] = knocks->deepest;
}
