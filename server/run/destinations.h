/* Where each agent was last sent, for plots and recordings. The world forgets a goal that is done,
 * so this is noted from the scenario and the commands. */
#pragma once

#include "world/world.h"

/* By id; NaN for none. Empty when zeroed. */
typedef ARRAY(Vec2) Destinations;

/* The point or the box's centre of a goal that is reached by going there. */
bool goal_place(const Goal *goal, Vec2 *place);

void destinations_note_scenario(Destinations *destinations, const Scenario *scenario);

/* Of a command that the world has accepted. `first_id` is AGENT_NONE if it is not known. */
void destinations_note_command(Destinations *destinations, const Command *command,
                               AgentId first_id);
