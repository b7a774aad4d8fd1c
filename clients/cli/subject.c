#include "cli/subject.h"

static bool visit_agents(Daemon *daemon, Subject subject, bool destinations, AgentVisitor *visit,
                         void *context)
{
    Throng__V1__ReadAgents page = THRONG__V1__READ_AGENTS__INIT;
    page.destinations = destinations;
    page.world = wire_text(subject.world);
    page.run = subject.run;
    do {
        const Throng__V1__Reply *reply =
            DAEMON_CALL(daemon, WIRE_REQUEST(READ_AGENTS, read_agents, &page), AGENTS);
        if (!reply)
            return false;
        for (size_t i = 0; i < reply->agents->n_agents; i++)
            visit(context, reply->agents->agents[i]);
        page.first = reply->agents->next;
    } while (page.first);
    return true;
}

bool subject_visit_agents(Daemon *daemon, Subject subject, AgentVisitor *visit, void *context)
{
    return visit_agents(daemon, subject, false, visit, context);
}

bool subject_read_obstacles(Daemon *daemon, Subject subject, Scene *scene)
{
    Throng__V1__ReadObstacles page = THRONG__V1__READ_OBSTACLES__INIT;
    page.world = wire_text(subject.world);
    page.run = subject.run;
    do {
        const Throng__V1__Reply *reply =
            DAEMON_CALL(daemon, WIRE_REQUEST(READ_OBSTACLES, read_obstacles, &page), OBSTACLES);
        if (!reply)
            return false;
        for (size_t i = 0; i < reply->obstacles->n_obstacles; i++)
            if (reply->obstacles->obstacles[i]->shape)
                scene_add_obstacle(scene, wire_shape(reply->obstacles->obstacles[i]->shape));
        page.first = reply->obstacles->next;
    } while (page.first);
    return true;
}

static void note_destination(void *scene, const Throng__V1__Agent *agent)
{
    if (agent->destination)
        scene_set_goal(scene, agent->id,
                       (ThrongVec2){agent->destination->x, agent->destination->y});
}

bool subject_read_scene(Daemon *daemon, Subject subject, Scene *scene)
{
    return subject_read_obstacles(daemon, subject, scene) &&
           visit_agents(daemon, subject, true, note_destination, scene);
}
