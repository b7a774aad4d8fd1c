#include "daemon/streaming/camera.h"

#include "base/log.h"
#include "daemon/access/players.h"
#include "run/checks.h"

/* A following view is set this much larger, so that the log gets a command a second or so, and not
 * one a frame. */
#define FOLLOW_SLACK 1.0f /* m */

/* A playback has no world to tell. */
static bool tell_world(Simulation *simulation, Command command, Error *error)
{
    return !simulation->world || simulation_apply(simulation, &command, NULL, error);
}

static bool set_world_view(Camera *camera, Simulation *simulation, Box box, Error *error)
{
    if (!tell_world(simulation, (Command){COMMAND_SET_VIEW, .view = {camera->id, box}}, error))
        return false;
    camera->steered = box;
    return true;
}

/* A playback knows only the agents in its present frame. */
static bool locate(const Simulation *simulation, AgentId agent, Vec2 *position)
{
    if (simulation->world && agent < world_stats(simulation->world).agents) {
        *position = world_agent(simulation->world, agent).position;
        return true;
    }
    for (size_t i = 0; i < simulation->stored.count; i++) {
        *position = simulation->stored.position[i];
        if (simulation->stored.id[i] == agent)
            return true;
    }
    return false;
}

static Box centred(Box around, Vec2 position)
{
    return (Box){vec_add(around.min, position), vec_add(around.max, position)};
}

static bool check_followed(Simulation *simulation, const Grant *grant, AgentId agent,
                           Vec2 *position, Error *error)
{
    return players_check_agents(simulation_owners(simulation), grant, &agent, 1, error) &&
           (locate(simulation, agent, position) ||
            error_set(error, ERROR_NOT_FOUND, "there is no agent %u to follow", agent));
}

bool camera_aim(Camera *camera, Simulation *simulation, const Grant *grant, CameraTarget target,
                Error *error)
{
    const AgentId *follow = target.follow;
    Vec2 position = {0};
    if (!check_view(target.view, error) ||
        !players_check_view(camera->limits, grant, *target.view, error) ||
        (follow && !check_followed(simulation, grant, *follow, &position, error)))
        return false;
    Box box = follow ? centred(*target.view, position) : *target.view;
    if (!set_world_view(camera, simulation, box_grow(box, follow ? FOLLOW_SLACK : 0), error))
        return false;
    camera->view = box;
    camera->around = *target.view;
    camera->followed = follow ? *follow : AGENT_NONE;
    return true;
}

void camera_drop(Camera *camera, Simulation *simulation)
{
    Error error;
    if (!tell_world(simulation, (Command){COMMAND_DROP_VIEW, .view.id = camera->id}, &error))
        log_event(LOG_ERROR, "cannot drop a view", LOG_TEXT("reason", error.message));
}

void camera_find_viewpoints(Camera *camera, Simulation *simulation)
{
    const AgentIds *own =
        simulation->world ? world_owned_agents(simulation->world, camera->player) : &(AgentIds){0};
    Box reach = box_grow(camera->view, camera->sight);
    camera->viewpoints.count = 0;
    for (size_t i = 0; i < own->count; i++) {
        AgentReport agent = world_agent(simulation->world, own->items[i]);
        if (agent.status != AGENT_PENDING && box_contains(reach, agent.position))
            ARRAY_PUSH(&camera->viewpoints, agent.position);
    }
}

static void keep_up(Camera *camera, Simulation *simulation)
{
    Vec2 position;
    if (!locate(simulation, camera->followed, &position))
        return;
    Box view = centred(camera->around, position);
    Error error;
    if ((box_contains(camera->steered, view.min) && box_contains(camera->steered, view.max)) ||
        set_world_view(camera, simulation, box_grow(view, FOLLOW_SLACK), &error))
        camera->view = view;
}

void camera_follow(Camera *camera, Simulation *simulation)
{
    if (camera->player != PLAYER_NONE &&
        owners_of(simulation_owners(simulation), camera->followed) != camera->player)
        camera->followed = AGENT_NONE;
    if (camera->followed != AGENT_NONE)
        keep_up(camera, simulation);
    if (camera->sight > 0)
        camera_find_viewpoints(camera, simulation);
}

bool camera_reveals(const Camera *camera, Vec2 point)
{
    for (size_t i = 0; i < camera->viewpoints.count; i++)
        if (vec_length_squared(vec_sub(point, camera->viewpoints.items[i])) <=
            squaref(camera->sight))
            return true;
    return camera->sight == 0;
}
