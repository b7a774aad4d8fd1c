/* Reads the agents and obstacles of a hosted world or a stored run, page by page. */
#pragma once

#include "cli/daemon.h"
#include "cli/scene.h"

typedef struct WorldOrRun {
    const char *world; /* null for a stored run */
    uint64_t run;
} WorldOrRun;

typedef void AgentVisitor(void *context, const Throng__V1__Agent *agent);
bool visit_agents(Daemon *daemon, WorldOrRun source, AgentVisitor *visit, void *context);

/* Names an empty scene and reads its obstacles. Free the scene whatever this returns. */
bool scene_read(Daemon *daemon, WorldOrRun source, const char *name, SceneInfo *scene);
bool scene_read_goals(Daemon *daemon, WorldOrRun source, SceneInfo *scene);
