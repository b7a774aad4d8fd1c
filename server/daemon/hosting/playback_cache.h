/* A stored run's frames in any order, as a world would give them. It keeps one window of frames
 * in memory, with the agents in the proxy included. */
#pragma once

#include "storage/archive.h"
#include "world/world.h"

typedef struct PlaybackCache PlaybackCache;

/* Null on failure. */
PlaybackCache *playback_cache_open(Archive *archive, const Run *run, Error *error);
void playback_cache_close(PlaybackCache *cache); /* takes null */

/* One more than the highest id. */
AgentId playback_cache_agents(const PlaybackCache *cache);

/* The frame is valid until the next call, and is empty after a failure. */
bool playback_cache_frame(PlaybackCache *cache, uint64_t number, Frame *frame, Error *error);
