#include "daemon/hosting/persistence.h"

#include "base/clock.h"
#include "run/checkpoint.h"

/* A checkpoint is due when a restart would have this much to do again, */
#define REDO_SECONDS 10.0
/* but checkpoints never take more than this share of the world's time. */
#define CHECKPOINT_SHARE 0.01

bool persistence_begin(Host *host, Error *error)
{
    const HostDef *def = &host->def;
    HostedWorld world = {
        .name = def->name,
        .run = host->simulation.run,
        .creator = def->creator_name,
        .request = def->listing,
        .mark = {host->simulation.frame, def->paused},
    };
    host->persistence =
        (Persistence){.is_listed = true, .checkpoint_frame = host->simulation.frame};
    return archive_host(host->services->archive, &world, error);
}

static bool is_kept(const Host *host)
{
    return host->persistence.is_listed && host->simulation.recording;
}

bool persistence_check(const Host *host, Error *error)
{
    return !is_kept(host) || recording_check(host->simulation.recording, error) ||
           error_prefix(error, "world \"%s\" takes no commands, since it could not keep them",
                        host->def.name);
}

void persistence_confirm(Host *host, void (*done)(void *context, const Error *failure),
                         void *context)
{
    RunMark mark = {host->simulation.frame, host->state == HOST_PAUSED};
    if (is_kept(host))
        recording_commit(host->simulation.recording, mark, done, context);
    else
        done(context, NULL);
}

static bool is_checkpoint_due(const Host *host)
{
    const Persistence *persistence = &host->persistence;
    if (host->def.checkpoint_frames > 0)
        return host->simulation.frame >=
               persistence->checkpoint_frame + host->def.checkpoint_frames;
    return persistence->redo_seconds >=
           fmax(REDO_SECONDS, persistence->checkpoint_seconds / CHECKPOINT_SHARE);
}

void persistence_count_work(Host *host, double seconds)
{
    Persistence *persistence = &host->persistence;
    Recording *recording = host->simulation.recording;
    persistence->redo_seconds += seconds;
    if (!is_kept(host) || !is_checkpoint_due(host) || recording_is_checkpointing(recording) ||
        !recording_check(recording, NULL))
        return;
    double start = clock_seconds();
    checkpoint_take(&host->simulation, 0);
    persistence->checkpoint_seconds = clock_seconds() - start;
    persistence->checkpoint_frame = host->simulation.frame;
    persistence->redo_seconds = 0;
}

void persistence_suspend(Host *host)
{
    if (!is_kept(host))
        return;
    checkpoint_take(&host->simulation, 0);
    host->simulation.resumes = true;
}
