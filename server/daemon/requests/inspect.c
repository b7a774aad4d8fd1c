/* The requests that look inside a world: the sketch of an agent's reasons, and a survey of the
 * world's views, steered agents and pace. */
#include "world/inspect.h"

#include "daemon/requests/handlers.h"
#include "run/scenario_codec.h"

_Static_assert((int)INK_GUIDE == (int)PB(INK, GUIDE) && (int)MARK_AREA == (int)PB(MARK_SHAPE, AREA),
               "inks and shapes are sent as they are numbered");

static Throng__V1__Mark *report_mark(const Mark *mark, Arena *arena)
{
    Throng__V1__Mark *sent = PB_NEW(arena, mark);
    sent->shape = (Throng__V1__MarkShape)mark->shape;
    sent->ink = (Throng__V1__Ink)mark->ink;
    sent->radius = mark->radius;
    sent->value = mark->value;
    if (mark->label)
        sent->label = utf8_copy(arena, mark->label);
    sent->n_points = 2 * mark->point_count;
    sent->points = message_copy(arena, mark->points, mark->point_count, sizeof(Vec2));
    return sent;
}

static Throng__V1__Layer *report_layer(const Layer *layer, Arena *arena)
{
    Throng__V1__Layer *sent = PB_NEW(arena, layer);
    sent->name = utf8_copy(arena, layer->name);
    sent->caption = utf8_copy(arena, layer->caption);
    sent->low = layer->low;
    sent->high = layer->high;
    sent->marks = PB_LIST(arena, layer->marks.count);
    for (size_t i = 0; i < layer->marks.count; i++)
        sent->marks[sent->n_marks++] = report_mark(&layer->marks.items[i], arena);
    sent->bars = PB_LIST(arena, layer->bars.count);
    for (size_t i = 0; i < layer->bars.count; i++) {
        Throng__V1__Bar *bar = sent->bars[sent->n_bars++] = PB_NEW(arena, bar);
        bar->label = utf8_copy(arena, layer->bars.items[i].label);
        bar->value = layer->bars.items[i].value;
        bar->chosen = layer->bars.items[i].chosen;
    }
    return sent;
}

static Throng__V1__Sketch *report_sketch(const Sketch *sketch, Arena *arena)
{
    Throng__V1__Sketch *sent = PB_NEW(arena, sketch);
    sent->view = box_encode(sketch->view, arena);
    sent->layers = PB_LIST(arena, sketch->layers.count);
    for (size_t i = 0; i < sketch->layers.count; i++)
        sent->layers[sent->n_layers++] = report_layer(&sketch->layers.items[i], arena);
    sent->notes = PB_LIST(arena, sketch->notes.count);
    for (size_t i = 0; i < sketch->notes.count; i++) {
        Throng__V1__Note *note = sent->notes[sent->n_notes++] = PB_NEW(arena, note);
        note->name = utf8_copy(arena, sketch->notes.items[i].name);
        note->text = utf8_copy(arena, sketch->notes.items[i].text);
    }
    return sent;
}

Answer handle_inspect(Host *host, Call *call)
{
    AgentId agent = call->request->inspect->agent;
    Sketch sketch = {0};
    if (!world_inspect(host->simulation.world, agent, &sketch, &call->error))
        return NULL;
    Throng__V1__Sketch *sent = report_sketch(&sketch, &call->arena);
    sent->frame = host->simulation.frame;
    sent->agent = agent;
    sketch_free(&sketch);
    return sent;
}

/* ---- Surveys ---- */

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
    if (within && !view_decode(within, &box, &call->error))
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
