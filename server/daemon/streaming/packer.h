/* Packs a subscription's agents in the frame codec. Views that get every frame in the same format
 * share a reel, so what several of them see is encoded once. */
#pragma once

#include "daemon/streaming/roster.h"
#include "proto/shared_encoder.h"

/* A reel's memory grows with the world, so any further formats go without one. */
#define PACKER_REELS 4

typedef struct SharedReel {
    SharedEncoder *encoder;
    CodecFormat format;
    size_t users;
} SharedReel;

/* A world's. Empty when zeroed, and when all its packers are closed. */
typedef struct Reels {
    SharedReel items[PACKER_REELS];
} Reels;

typedef struct Packer {
    SharedReel *shared;
    ViewStream cut;
    Encoder *encoder; /* if it shares no reel */
} Packer;

/* `reels` is null for one that cannot share. */
Packer packer_open(Reels *reels, CodecFormat format);
void packer_close(Packer *packer);

/* Makes the next frame a keyframe. */
void packer_restart(Packer *packer);

/* Each replaces the content of `out`. Only one that shares nothing takes a whole list. */
void packer_pack_view(Packer *packer, Roster *roster, const Outlook *outlook, uint64_t frame,
                      Bytes *out);
void packer_pack(Packer *packer, const CodecAgents *agents, Bytes *out);
