/* Reads a stored run's trajectories back as frames in the codec. A page holds whole frames. */
#include <string.h>

#include "daemon/requests/handlers.h"
#include "daemon/streaming/interest_grid.h"

#define STORED_PRECISION 0.001 /* m */

enum {
    PAGE_BYTES = 1 << 20,
    RADII_AT_ONCE = 1024,
};

typedef struct Pager {
    Archive *archive;
    RunId run;
    Call *call;
    size_t frame_limit;
    bool with_proxy;
    ARRAY(float) radii; /* by id; 0 where not yet read */

    uint64_t number; /* of the frame being gathered */
    CodecAgents agents;
    Encoder *encoder;
    Bytes encoded;

    ARRAY(PbFrame *) frames;
    size_t bytes;
    uint64_t next; /* set when the page is full */
} Pager;

static bool read_radii(Pager *pager, uint32_t first)
{
    size_t end = (size_t)first + RADII_AT_ONCE;
    while (pager->radii.count < end)
        ARRAY_PUSH(&pager->radii, 0);
    for (size_t id = first; id < end; id++)
        pager->radii.items[id] = NAN; /* stays so if the run was cut off before its row */

    Arena arena = {0};
    RunAgentList rows = {0};
    bool ok = archive_agents(pager->archive, pager->run, (Range){first, RADII_AT_ONCE}, &arena,
                             &rows, &pager->call->error);
    for (size_t i = 0; ok && i < rows.count && rows.items[i].id < end; i++)
        pager->radii.items[rows.items[i].id] = rows.items[i].radius;
    arena_free(&arena);
    return ok;
}

static void end_frame(Pager *pager)
{
    if (pager->agents.count == 0)
        return;
    Bytes *encoded = &pager->encoded;
    encoded->size = 0;
    check_memory(encoder_encode(pager->encoder, pager->agents.items, pager->agents.count, encoded));
    pager->agents.count = 0;

    Arena *arena = &pager->call->arena;
    PbFrame *frame = PB_NEW(arena, frame);
    frame->number = pager->number;
    frame->agents.len = encoded->size;
    frame->agents.data = message_copy(arena, encoded->data, encoded->size, 1);
    ARRAY_PUSH(&pager->frames, frame);
    pager->bytes += encoded->size;
}

static bool add_sample(Pager *pager, const Sample *sample)
{
    if (sample->frame != pager->number)
        end_frame(pager);
    pager->number = sample->frame;
    if (pager->frames.count >= pager->frame_limit || pager->bytes >= PAGE_BYTES) {
        pager->next = sample->frame;
        return true;
    }

    uint32_t id = sample->agent;
    if (id >= WORLD_AGENT_LIMIT)
        return error_set(&pager->call->error, ERROR_IO, "the run is damaged: it has agent %u", id);
    if ((id >= pager->radii.count || pager->radii.items[id] == 0) && !read_radii(pager, id))
        return false;
    ARRAY_PUSH(&pager->agents,
               codec_agent(id, sample->position, pager->radii.items[id], vec(0, 0)));
    return true;
}

static bool fill_page(Pager *pager, uint64_t first_frame)
{
    SampleQuery query = sample_query_default(pager->run);
    query.with_proxy = pager->with_proxy;
    query.first_frame = first_frame < INT64_MAX ? first_frame : INT64_MAX;
    bool ok = true, more = true;
    while (ok && more && pager->next == 0) {
        Arena arena = {0};
        SampleList samples = {0};
        ok = archive_samples(pager->archive, &query, &arena, &samples, &pager->call->error);
        for (size_t i = 0; ok && i < samples.count && pager->next == 0; i++)
            ok = add_sample(pager, &samples.items[i]);
        more = samples.count == query.limit;
        arena_free(&arena);
    }
    end_frame(pager);
    return ok;
}

Answer handle_read_frames(Call *call)
{
    const Throng__V1__ReadFrames *request = call->request->read_frames;
    Run run;
    if (!call_find_run(call, request->run, &run))
        return NULL;
    Pager pager = {
        .archive = call->services->archive,
        .run = run.id,
        .call = call,
        .frame_limit = page_limit(request->limit),
        .with_proxy = request->proxy && run_has_proxy(&run.def),
        .encoder = encoder_create((CodecFormat){.precision = STORED_PRECISION}),
    };
    check_memory(pager.encoder != NULL);
    bool ok = fill_page(&pager, request->first);

    Throng__V1__FramePage *page = PB_NEW(&call->arena, frame_page);
    page->next = pager.next;
    page->n_frames = pager.frames.count;
    page->frames = message_copy(&call->arena, pager.frames.items, page->n_frames, sizeof(void *));

    encoder_destroy(pager.encoder);
    bytes_free(&pager.encoded);
    ARRAY_FREE(&pager.radii);
    ARRAY_FREE(&pager.agents);
    ARRAY_FREE(&pager.frames);
    return ok ? page : NULL;
}
