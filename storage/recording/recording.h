/* Records a run.
 *
 * A Recording belongs to one thread at a time. Its functions only copy their arguments for the
 * archive's writer thread, unless they say that they wait.
 *
 * What is recorded can be read within about two seconds, even if nothing follows it. After a failed
 * write the run is RUN_FAILED and further data is dropped; recording_frame, recording_sync and
 * recording_finish then return the cause. */
#pragma once

#include "storage/schema/records.h"

typedef struct Recording Recording;

Recording *archive_record(Archive *archive, const RunDef *def, const RunInputs *inputs,
                          Error *error);
RunId recording_run(const Recording *recording);

/* A frame whose number is no higher than the last is ignored. Waits only while the writer is 16 MB
 * behind on this recording, which bounds memory. */
bool recording_frame(Recording *recording, const RunFrame *frame, Error *error);

void recording_events(Recording *recording, const RunEvent *events, size_t count);
void recording_command(Recording *recording, RunCommand command);

/* May be called at any time; a later row for an agent replaces the earlier. */
void recording_agents(Recording *recording, const RunAgent *agents, size_t count);

/* False once a write has failed. `error` may be null. */
bool recording_check(Recording *recording, Error *error);

/* Waits until all that was recorded can be read, and would survive the death of the process. */
bool recording_sync(Recording *recording, Error *error);

/* Waits as recording_sync does. Frees the recording, whatever it returns. */
bool recording_finish(Recording *recording, const RunResult *result, Error *error);
