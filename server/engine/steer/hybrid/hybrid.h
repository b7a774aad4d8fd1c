/* Hybrid steering, after Singh, Kapadia, Hewlett, Reinman and Faloutsos, "A Modular Framework for
 * Adaptive Agent-Based Steering": perception, prediction, reaction and space-time planning, each
 * at its own rate and joined by a state machine. */
#pragma once

#include "steer/module.h"

extern const SteeringModule hybrid_module;
