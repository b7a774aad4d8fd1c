/* The work of `throng export`, which `throng plot --kind paths` uses too. */
#pragma once

#include "cli/formats/trajectory.h"
#include "cli/run_reader.h"

typedef struct ExportOptions {
    OutputOptions output;
    FrameOptions frames;
    double speed;
} ExportOptions;

/* Writes the run that is the line's first argument. */
bool export_run(Daemon *daemon, const CommandLine *line, const ExportOptions *options);
