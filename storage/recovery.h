/* What lets a run outlive its process: commits, checkpoints and the list of hosted worlds.
 *
 * The rules of archive.h hold here too. */
#pragma once

#include "storage/archive.h"

/* How far a hosted world has come, which its log alone does not tell. */
typedef struct RunMark {
    uint64_t frame;
    bool paused;
} RunMark;

typedef struct HostedWorld {
    const char *name;
    RunId run;
    const char *creator; /* a token's name */
    Blob request;        /* the archive does not look inside */
    RunMark mark;
} HostedWorld;

typedef ARCHIVE_LIST(HostedWorld) HostedList;

typedef enum CheckpointPart {
    CHECKPOINT_PORTABLE,
    CHECKPOINT_EXACT,
    CHECKPOINT_PART_COUNT,
} CheckpointPart;

typedef struct Checkpoint {
    int64_t id; /* rising; 0 for none */
    uint64_t frame;
    uint64_t commands, events; /* of the run's, those that came before it */
    RunId parent;              /* not 0 if the run begins here, as a fork of that one */
    Blob parts[CHECKPOINT_PART_COUNT];
} Checkpoint;

/* ---- Writing ---- */

/* Runs on the writer thread. `failure` is null if all went well. */
typedef void CommitFunction(void *context, const Error *failure);

/* Calls back once the mark and every command so far would survive the death of the process. All
 * that gathers during one transaction goes into the next. */
void recording_commit(Recording *recording, RunMark mark, CommitFunction *done, void *context);

/* Takes the parts, which are from malloc, and fills in the id and the counts itself. It is written
 * a piece at a time between commits. Older ones are thinned out, to about two for each doubling of
 * age. It waits if the last one is still being written. */
void recording_checkpoint(Recording *recording, Checkpoint checkpoint);
bool recording_is_checkpointing(Recording *recording);

/* Lists a world, in place of any of that name, until its run ends without `RunResult.resumes`. */
bool archive_host(Archive *archive, const HostedWorld *world, Error *error);

/* Carries on a run from a checkpoint, or from its start if that is zeroed. The caller then makes
 * the frames and events that follow again. Frames that are stored already are ignored, and the
 * commands must not be recorded a second time. */
Recording *archive_resume(Archive *archive, RunId run, const Checkpoint *from, Error *error);

/* The first that is not stored yet. */
uint64_t recording_next_frame(const Recording *recording);

/* Waits, and frees the recording. It leaves the run as the death of the process would. */
void recording_abandon(Recording *recording);

/* ---- Reading ---- */

bool archive_hosted(Archive *archive, Arena *arena, HostedList *worlds, Error *error);

typedef ARCHIVE_LIST(Checkpoint) CheckpointList;

/* Oldest first, without their parts. */
bool archive_checkpoints(Archive *archive, RunId run, Arena *arena, CheckpointList *checkpoints,
                         Error *error);

/* Reads one part into memory from malloc. Fails if it is damaged, or has been thinned out. */
bool archive_checkpoint_part(Archive *archive, int64_t id, CheckpointPart part, Blob *content,
                             Error *error);
