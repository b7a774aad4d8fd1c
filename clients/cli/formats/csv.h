/* Trajectories as CSV or in PedPy's text format: a row for each agent in each frame. */
#pragma once

#include "cli/formats/files.h"
#include "throng.h"

#define CSV_HEADER "frame,id,x,y\n"

/* `precision` is what the positions were rounded to, in metres, so that no digits are written that
 * mean nothing. With THRONG_EXACT they read back as the same floats. */
bool csv_write_frame(Output *output, const ThrongFrame *frame, double precision);

bool pedpy_write_header(Output *output, double frame_seconds);
bool pedpy_write_frame(Output *output, const ThrongFrame *frame); /* at 1 mm */
