/* Sends the frames of a world or a stored run to the files that --csv, --rec and --plot name. */
#pragma once

#include "cli/formats/output.h"
#include "cli/formats/rec.h"
#include "cli/pictures/tracks.h"
#include "cli/subject.h"

typedef struct Trajectory {
    Output csv, rec, plot; /* each has a path only if it was asked for */
    double precision;      /* of the positions that come, m */
    Rec recording;
    Tracks tracks;
    uint64_t next_frame; /* that would continue the tracks */
    Scene scene;
} Trajectory;

/* Once the outputs exist: none may be another, or a file that the command reads. */
bool outputs_are_distinct(const Options *options);

/* Checks that the files can be written, and changes none. Close it whatever this returns. */
bool trajectory_open(Trajectory *trajectory, const Options *options, double precision);
bool trajectory_close(Trajectory *trajectory);

bool trajectory_is_wanted(const Trajectory *trajectory);
bool trajectory_takes_stdout(const Trajectory *trajectory);
bool trajectory_takes_terminal(const Trajectory *trajectory);

/* Once frames are sure to come. */
bool trajectory_begin(Trajectory *trajectory);
bool trajectory_add(Trajectory *trajectory, const ThrongFrame *frame);

/* Before finishing, and once every agent has come. */
bool trajectory_read_scene(Trajectory *trajectory, Daemon *daemon, Subject subject,
                           const char *title);

/* `results` is null for a run that has no end. */
bool trajectory_finish(Trajectory *trajectory, float frame_seconds, const ThrongResults *results);
