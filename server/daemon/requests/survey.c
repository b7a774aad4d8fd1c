/* Sends what an overseer wants to know of a world: its views, who is steered, and its pace. */
#include "daemon/requests/handlers.h"
#include "run/report.h"
#include "run/translate.h"

typedef Throng__V1__Survey PbSurvey;

static void list_views(const World *world, PbSurvey *survey, Arena *arena)
{
    const ViewList *views = world_views(world);
    survey->views = PB_LIST(arena, views->count);
    for (size_t i = 0; i < views->count; i++) {
        Throng__V1__SetView *view = survey->views[survey->n_views++] = PB_NEW(arena, set_view);
        view->id = views->items[i].id;
        view->box = box_encode(views->items[i].box, arena);
    }
}

static void list_steered(const World *world, Box box, PbSurvey *survey, Arena *arena)
{
    Frame frame = world_frame(world);
    survey->steered = ARENA_NEW(arena, uint32_t, frame.count);
    for (size_t i = 0; i < frame.count; i++)
        if (box_contains(box, frame.position[i]))
            survey->steered[survey->n_steered++] = frame.id[i];
}

/* Ids are never used twice, so this counts every addition and removal there has been. */
static uint64_t edition(const Obstacles *obstacles)
{
    ObstacleId added = obstacles_id_limit(obstacles);
    uint64_t removed = 0;
    for (ObstacleId id = 0; id < added; id++)
        removed += obstacles_shape(obstacles, id) == NULL;
    return added + removed;
}

Answer handle_survey(Host *host, Call *call)
{
    const World *world = host->simulation.world;
    const PbBox *within = call->request->survey->steered_within;
    Box box;
    if (within && !translate_view(within, &box, &call->error))
        return NULL;

    PbSurvey *survey = PB_NEW(&call->arena, survey);
    survey->frame = host->simulation.frame;
    survey->step_seconds = host->pace.recent_seconds;
    survey->obstacle_edition = edition(world_obstacles(world));
    list_views(world, survey, &call->arena);
    if (within)
        list_steered(world, box, survey, &call->arena);
    return survey;
}
