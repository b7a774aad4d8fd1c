/* Sends the sketch of an agent's reasons. */
#include "world/inspect.h"

#include "daemon/requests/handlers.h"
#include "run/report.h"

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
        sent->label = message_text(arena, mark->label);
    sent->points = ARENA_NEW(arena, float, 2 * mark->point_count);
    for (size_t i = 0; i < mark->point_count; i++) {
        sent->points[sent->n_points++] = mark->points[i].x;
        sent->points[sent->n_points++] = mark->points[i].y;
    }
    return sent;
}

static Throng__V1__Layer *report_layer(const Layer *layer, Arena *arena)
{
    Throng__V1__Layer *sent = PB_NEW(arena, layer);
    sent->name = message_text(arena, layer->name);
    sent->caption = message_text(arena, layer->caption);
    sent->low = layer->low;
    sent->high = layer->high;
    sent->marks = PB_LIST(arena, layer->marks.count);
    for (size_t i = 0; i < layer->marks.count; i++)
        sent->marks[sent->n_marks++] = report_mark(&layer->marks.items[i], arena);
    sent->bars = PB_LIST(arena, layer->bars.count);
    for (size_t i = 0; i < layer->bars.count; i++) {
        Throng__V1__Bar *bar = sent->bars[sent->n_bars++] = PB_NEW(arena, bar);
        bar->label = message_text(arena, layer->bars.items[i].label);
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
        note->name = message_text(arena, sketch->notes.items[i].name);
        note->text = message_text(arena, sketch->notes.items[i].text);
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
