/* Steering by egocentric affordance fields (Kapadia, Singh, Hewlett and Faloutsos, 2009): a short
 * plan through space and time, made on rings of nodes around the agent. See docs/fields.md. */
#pragma once

#include "steer/module.h"

extern const SteeringModule fields_module;
