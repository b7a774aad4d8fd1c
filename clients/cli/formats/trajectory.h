/* Sends the frames of a world or a stored run to the files that OUTPUT_FLAGS name. */
#pragma once

#include "cli/command_line.h"
#include "cli/formats/rec.h"
#include "cli/pictures/polylines.h"
#include "cli/scene_reader.h"

/* The flags that name the files to write, and the part of the world that they show. */
typedef struct OutputOptions {
    const char *csv, *rec, *plot, *pedpy, *gif;
    OptionalBox view;
} OutputOptions;

extern const Flag OUTPUT_FLAGS[];

/* Call this once the outputs exist. No two may be the same file or standard output, and none may be
 * the archive or the command's first argument. */
bool outputs_are_distinct(const OutputOptions *files, const CommandLine *line);

typedef struct Trajectory {
    Output csv, rec, plot, pedpy; /* each has a path only if it was asked for */
    Output gif;                   /* opened and closed here, and written by an Animation */
    double precision;             /* of the incoming positions, m */
    Rec recording;
    Polylines polylines;
    uint64_t next_frame; /* the frame that would continue the polylines without a gap */
    SceneInfo scene;
} Trajectory;

/* Checks that the files can be written, and changes none. Close the trajectory either way. */
bool trajectory_open(Trajectory *trajectory, const OutputOptions *files, const CommandLine *line,
                     double precision);
bool trajectory_close(Trajectory *trajectory);

/* True if any of the files was asked for. */
bool trajectory_is_wanted(const Trajectory *trajectory);
bool trajectory_takes_stdout(const Trajectory *trajectory);

/* Call this only once frames are sure to come, since it empties the text files. */
bool trajectory_begin(Trajectory *trajectory, double frame_seconds);
bool trajectory_add(Trajectory *trajectory, const ThrongFrame *frame);

/* Call this before finishing, and after the last agent has been spawned. */
bool trajectory_read_scene(Trajectory *trajectory, Daemon *daemon, WorldOrRun source,
                           const char *title);

/* `results` is null for a run that has no end. */
bool trajectory_finish(Trajectory *trajectory, float frame_seconds, const ThrongResults *results);
