/* Reads the agents and obstacles of a hosted world or a stored run, page by page. */
#pragma once

#include "cli/daemon.h"
#include "cli/scene.h"

typedef struct Subject {
    const char *world; /* null for a stored run */
    uint64_t run;
} Subject;

typedef void AgentVisitor(void *context, const Throng__V1__Agent *agent);

bool subject_visit_agents(Daemon *daemon, Subject subject, AgentVisitor *visit, void *context);

bool subject_read_obstacles(Daemon *daemon, Subject subject, Scene *scene);
bool subject_read_scene(Daemon *daemon, Subject subject, Scene *scene);
