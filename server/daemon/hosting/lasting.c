/* Keeps a hosted world in the archive while it runs: confirms its changes, and takes checkpoints.
 */
#include "base/clock.h"
#include "daemon/hosting/host.h"
#include "run/checkpoint.h"

/* A checkpoint is due when a restart would have this much to do again, */
#define REDO_SECONDS 10.0
/* but they never take more than this share of the world's time. */
#define CHECKPOINT_SHARE 0.01

typedef struct Held {
    Call *call;
    Answer answer;
} Held;

static RunMark mark_of(const Host *host)
{
    return (RunMark){host->simulation.frame, host->state == PB(WORLD_STATE, PAUSED)};
}

static bool is_kept(const Host *host)
{
    return host->lasting.is_listed && host->simulation.recording;
}

bool lasting_check(const Host *host, Error *error)
{
    return !is_kept(host) || recording_check(host->simulation.recording, error) ||
           error_prefix(error, "world \"%s\" takes no commands, since it could not keep them",
                        host->name);
}

static void release(void *context, const Error *failure)
{
    const Held *held = context;
    if (failure) {
        held->call->error = *failure;
        error_prefix(&held->call->error, "it took effect, but would not survive a restart");
    }
    call_answer(held->call, failure ? NULL : held->answer);
}

Answer lasting_confirm(Host *host, Call *call, Answer answer)
{
    if (!is_kept(host))
        return answer;
    Held *held = ARENA_NEW(&call->arena, Held, 1);
    *held = (Held){call, answer};
    recording_commit(host->simulation.recording, mark_of(host), release, held);
    return ANSWER_LATER;
}

static bool is_checkpoint_due(const Host *host)
{
    const Lasting *lasting = &host->lasting;
    if (lasting->checkpoint_frames > 0)
        return host->simulation.frame >= lasting->checkpoint_frame + lasting->checkpoint_frames;
    return lasting->redo_seconds >=
           fmax(REDO_SECONDS, lasting->checkpoint_seconds / CHECKPOINT_SHARE);
}

void lasting_count_work(Host *host, double seconds)
{
    Lasting *lasting = &host->lasting;
    Recording *recording = host->simulation.recording;
    lasting->redo_seconds += seconds;
    if (!is_kept(host) || !is_checkpoint_due(host) || recording_is_checkpointing(recording) ||
        !recording_check(recording, NULL))
        return;
    double start = clock_seconds();
    checkpoint_take(&host->simulation, 0);
    lasting->checkpoint_seconds = clock_seconds() - start;
    lasting->checkpoint_frame = host->simulation.frame;
    lasting->redo_seconds = 0;
}

void lasting_suspend(Host *host)
{
    if (!is_kept(host))
        return;
    checkpoint_take(&host->simulation, 0);
    host->simulation.resumes = true;
}
