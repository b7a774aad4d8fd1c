/* Sends two agents past each other and a pillar, and follows them until both have arrived.
 *
 *     throng-example [ADDRESS] */
#include <stdio.h>
#include <throng.h>

#define WORLD "example"

static bool build_world(ThrongClient *client, ThrongError *error)
{
    ThrongWorldDef world = throng_world_def();
    world.name = WORLD;
    world.mode = THRONG_MODE_LOCKSTEP;
    world.transient = true;

    ThrongShape pillar = {.centre = {0, 0.2f}, .radius = 1};
    ThrongGoalDef goals[2];
    ThrongAgentDef agents[2];
    for (int i = 0; i < 2; i++) {
        float x = i == 0 ? -5 : 5;
        goals[i] = throng_goal_def();
        goals[i].point = (ThrongVec2){-x, 0};
        agents[i] = throng_agent_def();
        agents[i].position = (ThrongVec2){x, 0};
        agents[i].goals = &goals[i];
        agents[i].goal_count = 1;
    }
    return throng_create_world(client, &world, error) &&
           throng_add_obstacle(client, WORLD, &pillar, error) &&
           throng_spawn(client, WORLD, agents, 2, error);
}

static int report_arrivals(const ThrongFrame *frame)
{
    int count = 0;
    for (size_t i = 0; i < frame->event_count; i++) {
        const ThrongEvent *event = &frame->events[i];
        if (event->kind == THRONG_EVENT_ARRIVED) {
            printf("agent %u arrived at %.1f, %.1f\n", event->agent, event->position.x,
                   event->position.y);
            count++;
        }
    }
    return count;
}

static bool play(ThrongClient *client, ThrongError *error)
{
    ThrongViewDef camera = throng_view_def();
    camera.box = &(ThrongBox){{-10, -10}, {10, 10}};
    if (!throng_subscribe(client, WORLD, &camera, error))
        return false;

    for (int arrived = 0; arrived < 2;) {
        if (!throng_step_world(client, WORLD, 1, error))
            return false;
        const ThrongMessage *message;
        while ((message = throng_poll(client, 0, error)) && message->kind != THRONG_MESSAGE_NONE)
            if (message->kind == THRONG_MESSAGE_FRAME)
                arrived += report_arrivals(message->frame);
        if (!message)
            return false;
    }
    return true;
}

int main(int argc, char **argv)
{
    ThrongClientDef def = throng_client_def();
    def.address = argc > 1 ? argv[1] : NULL;
    ThrongError error;
    ThrongClient *client = throng_connect(&def, &error);
    bool ok = client && build_world(client, &error) && play(client, &error);
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    throng_disconnect(client);
    return ok ? 0 : 1;
}
