/* The delay model that ships. Written by `tests/bench/run proxy-fit`; do not edit. */
#pragma once

#define FITTED_start         0.1f
#define FITTED_weight_1      0.6f
#define FITTED_mean_1        0.0f
#define FITTED_deviation_1   0.1f
#define FITTED_weight_2      0.3f
#define FITTED_mean_2        0.3f
#define FITTED_deviation_2   0.2f
#define FITTED_weight_3      0.1f
#define FITTED_mean_3        1.0f
#define FITTED_deviation_3   0.7f
#define FITTED_crowd_along   0.4f
#define FITTED_crowd_against 1.5f
#define FITTED_crowd_growth  0.5f
#define FITTED_crowd_spread  0.5f
#define FITTED_door_flow     0.13f
#define FITTED_door_edge     0.5f
#define FITTED_door_against  1.5f
#define FITTED_file_flow     0.15f
#define FITTED_file_turnover 6.0f
#define FITTED_file_patience 12.0f
