/* A frame's agents in order of id, as the codec takes them, and who is in which view.
 *
 * One pass over the agents serves all views, through a grid that lists the views over each tile.
 * Its cost is that of the agents plus that of what is seen, whatever the number of views. */
#pragma once

#include "base/memory.h"
#include "proto/codec.h"
#include "world/world.h"

typedef ARRAY(CodecAgent) CodecAgents;

/* A view, and the rising places in `Roster.steered` of the agents in it. */
typedef struct Outlook {
    Box view;
    ARRAY(uint32_t) places;
} Outlook;

/* Empty when zeroed. */
typedef struct Roster {
    CodecAgents steered;
    CodecAgents chosen;
    ARRAY(Outlook) outlooks; /* those past `asked` are kept for their memory */
    size_t asked;
    bool all_asked;

    Box covered; /* by the tiles */
    Vec2 tiles_per_metre;
    uint32_t columns, rows;
    ARRAY(uint32_t) tile_ends, tile_outlooks;
    ARRAY(uint64_t) keys, spare_keys;
} Roster;

void roster_free(Roster *roster);

/* Say what is wanted, then take it. Views are numbered from 0 in the order
 * asked. */
void roster_begin(Roster *roster);
void roster_ask(Roster *roster, Box view);
void roster_ask_all(Roster *roster);
void roster_take(Roster *roster, Frame frame);

/* Each is valid until the next call. `everyone` adds those in the proxy, by reading them. */
const CodecAgents *roster_gather(Roster *roster, const Outlook *outlook);
const CodecAgents *roster_everyone(Roster *roster, const World *world);
