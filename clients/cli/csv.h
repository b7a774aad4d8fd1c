/* Trajectories as CSV: a row for each agent in each frame. */
#pragma once

#include "cli/output.h"
#include "throng.h"

bool csv_write_header(Output *output);

/* `precision` is what the positions were rounded to, in metres, so that no digits are written that
 * mean nothing. With THRONG_EXACT they read back as the same floats. */
bool csv_write_frame(Output *output, const ThrongFrame *frame, double precision);
