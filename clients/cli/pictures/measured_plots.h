/* The plots that `throng plot` measures from a run's frames: density, flow and speed. */
#pragma once

#include "cli/formats/json.h"
#include "cli/pictures/picture.h"
#include "cli/run_reader.h"

typedef struct PlotInput {
    RunReader *reader;
    SceneInfo scene;
    OptionalBox view; /* around all the walking if it is not given */
    PointList line;
    double cell; /* m; 0 if it is not given */
} PlotInput;

/* Each reads the frames, in memory that does not grow with their number, and writes a picture. It
 * adds the numbers that it drew to the JSON object `figures`, unless that is null. */
typedef bool MeasuredPlot(const PlotInput *input, Output *output, json_t *figures);
MeasuredPlot plot_density, plot_flow, plot_speed;
