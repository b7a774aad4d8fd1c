#include "cli/subject.h"

bool subject_visit_agents(Daemon *daemon, Subject subject, AgentVisitor *visit, void *context)
{
    Throng__V1__ReadAgents page = THRONG__V1__READ_AGENTS__INIT;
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

static void add_to_scene(void *scene, const Throng__V1__Agent *agent)
{
    scene_agent(scene, agent->id)->radius = agent->radius;
}

static bool read_stored_arrivals(Daemon *daemon, uint64_t run, Scene *scene)
{
    Throng__V1__ReadEvents page = THRONG__V1__READ_EVENTS__INIT;
    page.run = run;
    do {
        const Throng__V1__Reply *reply =
            DAEMON_CALL(daemon, WIRE_REQUEST(READ_EVENTS, read_events, &page), EVENTS);
        if (!reply)
            return false;
        for (size_t i = 0; i < reply->events->n_events; i++) {
            const Throng__V1__Event *event = reply->events->events[i];
            if (event->kind == THRONG__V1__EVENT_KIND__EVENT_KIND_ARRIVED)
                scene_note_arrival(scene, event->agent, (ThrongVec2){event->x, event->y});
        }
        page.first = reply->events->next;
    } while (page.first);
    return true;
}

bool subject_read_scene(Daemon *daemon, Subject subject, Scene *scene)
{
    return subject_read_obstacles(daemon, subject, scene) &&
           subject_visit_agents(daemon, subject, add_to_scene, scene) &&
           (subject.world || read_stored_arrivals(daemon, subject.run, scene));
}
