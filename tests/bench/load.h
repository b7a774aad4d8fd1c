/* What the parts of the load tool share. */
#pragma once

#include <sys/types.h>

#include "base/maths.h"
#include "base/memory.h"
#include "base/random.h"
#include "client/wire.h"
#include "measure.h"
#include "proto/codec.h"

#define LOAD_WORLD "town"

/* ---- load_daemon.c: a throngd of its own on loopback, which asks for tokens ---- */

typedef struct Target {
    pid_t process;
    Folder folder;
    char address[64];
    ThrongClient *admin;
} Target;

Target target_start(int threads);
void target_stop(Target *target);

/* Exits if it is refused. */
const Throng__V1__Reply *target_call(Target *target, Throng__V1__Request request,
                                     Throng__V1__Reply__BodyCase expected);

/* The caller frees it. */
char *target_make_token(Target *target, const char *name, Throng__V1__Role role);

/* A socket that does not block. */
int target_dial(const Target *target);

double target_cpu_seconds(const Target *target);

void append_hello(Bytes *stream, const char *token);

/* ---- load_player.c: a client that behaves ---- */

typedef ARRAY(float) Delays; /* s */

/* What the players have measured since it was last zeroed. */
typedef struct Findings {
    Delays shown, acknowledged;
    uint64_t frames, bytes;
    uint64_t decoded_frames, decoded_agents;
    uint64_t crowded_bytes, crowded_agents; /* in decoded frames of 100 agents or more */
} Findings;

typedef struct Script {
    const Vec2 *places; /* to be sent to */
    size_t place_count;
    float view_size;
    int moves; /* of its view, a second; 0 to have it follow the agent */
} Script;

typedef struct Player Player;

/* Decoding every stream would take as long as encoding them, so only some players do. */
Player *player_join(const Target *target, const Script *script, const char *token, uint32_t agent,
                    Vec2 position, bool decodes);
void player_leave(Player *player);
int player_socket(const Player *player);

/* Each exits if the player is refused anything, is cut off, or cannot decode a frame. */
void player_read(Player *player, Findings *findings);
void player_act(Player *player, double now);

bool player_has_frames(const Player *player);

/* At the end: an order that is still to be shown counts with the time that it has waited. */
void player_count_waiting(const Player *player, double now, Findings *findings);

/* ---- load_pests.c: clients that do not ---- */

typedef struct Pests Pests;

Pests *pests_create(Target *target, int of_each_kind);
void pests_act(Pests *pests, double now);
void pests_print(const Pests *pests);
void pests_destroy(Pests *pests);
