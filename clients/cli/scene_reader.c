#include "cli/scene_reader.h"

static bool read_agents(Daemon *daemon, WorldOrRun source, bool destinations, AgentVisitor *visit,
                        void *context)
{
    Throng__V1__ReadAgents page = THRONG__V1__READ_AGENTS__INIT;
    page.destinations = destinations;
    page.world = wire_text(source.world);
    page.run = source.run;
    const WireReply *reply;
    do {
        reply = DAEMON_CALL(daemon, READ_AGENTS, read_agents, &page, AGENTS);
        for (size_t i = 0; reply && i < reply->agents->n_agents; i++)
            visit(context, reply->agents->agents[i]);
    } while (reply && (page.first = reply->agents->next));
    return reply;
}

bool visit_agents(Daemon *daemon, WorldOrRun source, AgentVisitor *visit, void *context)
{
    return read_agents(daemon, source, false, visit, context);
}

bool scene_read(Daemon *daemon, WorldOrRun source, const char *name, SceneInfo *scene)
{
    scene->name = format_text("%s", name);
    Throng__V1__ReadObstacles page = THRONG__V1__READ_OBSTACLES__INIT;
    page.world = wire_text(source.world);
    page.run = source.run;
    const WireReply *reply;
    do {
        reply = DAEMON_CALL(daemon, READ_OBSTACLES, read_obstacles, &page, OBSTACLES);
        for (size_t i = 0; reply && i < reply->obstacles->n_obstacles; i++)
            if (reply->obstacles->obstacles[i]->shape)
                scene_add_obstacle(scene, wire_shape(reply->obstacles->obstacles[i]->shape));
    } while (reply && (page.first = reply->obstacles->next));
    return reply;
}

static void add_goal(void *scene, const Throng__V1__Agent *agent)
{
    if (agent->destination)
        scene_set_goal(scene, agent->id,
                       (ThrongVec2){agent->destination->x, agent->destination->y});
}

bool scene_read_goals(Daemon *daemon, WorldOrRun source, SceneInfo *scene)
{
    return read_agents(daemon, source, true, add_goal, scene);
}
