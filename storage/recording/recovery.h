/* What lets a run outlive its process: commits, checkpoints and the list of hosted worlds.
 *
 * The rules of recording.h hold here too. */
#pragma once

#include "storage/recording/recording.h"

/* How far a hosted world has come, which its log alone does not tell. */
typedef struct RunMark {
    uint64_t frame;
    bool paused;
} RunMark;

typedef struct HostedWorld {
    const char *name;
    RunId run;
    const char *creator; /* a token's name */
    Blob request;        /* the archive does not parse it */
    RunMark mark;
} HostedWorld;

typedef ARCHIVE_LIST(HostedWorld) HostedList;

typedef enum CheckpointPart {
    CHECKPOINT_PORTABLE, /* any later build can restore it */
    CHECKPOINT_EXACT,    /* resumes bit for bit, under the same SIMULATION_VERSION */
    CHECKPOINT_PART_COUNT,
} CheckpointPart;

typedef struct Checkpoint {
    int64_t id; /* rising; 0 for none */
    uint64_t frame;
    uint64_t commands, events; /* how many the run had logged by then */
    RunId parent;              /* the run that this one forks from here; else 0 */
    Blob parts[CHECKPOINT_PART_COUNT];
} Checkpoint;

/* ---- Writing ---- */

/* Runs on the writer thread. `failure` is null if all went well. */
typedef void CommitFunction(void *context, const Error *failure);

/* Calls back once the mark and every command so far would survive the death of the process. All
 * that gathers during one transaction goes into the next. */
void recording_commit(Recording *recording, RunMark mark, CommitFunction *done, void *context);

/* Takes ownership of the parts, which are from malloc, and fills in the id and the counts. The
 * checkpoint is written a piece at a time between commits. Older checkpoints are thinned out, to
 * about two for each doubling of age. Waits if the previous checkpoint is still being written. */
void recording_checkpoint(Recording *recording, Checkpoint checkpoint);
bool recording_is_checkpointing(Recording *recording);

/* Lists a world, replacing any of that name, until its run ends without RunResult.resumes. */
bool archive_host(Archive *archive, const HostedWorld *world, Error *error);

/* Resumes a run from a checkpoint, or from its start if `from` is zeroed. The caller then makes the
 * frames and events that follow again. Frames that are stored already are ignored, and the commands
 * must not be recorded a second time. */
Recording *archive_resume(Archive *archive, RunId run, const Checkpoint *from, Error *error);

/* The first frame that is not stored yet. */
uint64_t recording_next_frame(const Recording *recording);

/* Waits, and frees the recording. The run is left as if the process had died. */
void recording_abandon(Recording *recording);

/* ---- Reading ---- */

bool archive_hosted(Archive *archive, Arena *arena, HostedList *worlds, Error *error);

typedef ARCHIVE_LIST(Checkpoint) CheckpointList;

/* Oldest first, without their parts. */
bool archive_checkpoints(Archive *archive, RunId run, Arena *arena, CheckpointList *checkpoints,
                         Error *error);

/* Reads one part into memory from malloc. Fails if the checkpoint is damaged or was thinned out. */
bool archive_checkpoint_part(Archive *archive, int64_t id, CheckpointPart part, Blob *content,
                             Error *error);
