/* Tells an agent that is held up from one that is merely slow, and gives it a ticket for its place
 * in the contest for right of way. */
#pragma once

#include "steer/module.h"

/* `opposed`: someone near, who does not go the agent's way, is pressing. */
void patience_update(const Situation *situation, bool opposed);

/* Whether it has lately walked well enough that a queue or a ticket is no concern. */
static inline bool patience_is_at_ease(const Patience *patience)
{
    return patience->pace > 0.7f && !patience->ticket;
}
