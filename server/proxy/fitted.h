/* The delay model that ships. Written by `tests/bench/run proxy-fit`; do not edit. */
#pragma once

#define FITTED_start         0.2108f
#define FITTED_weight_1      0.5981f
#define FITTED_mean_1        0.3689f
#define FITTED_deviation_1   0.2684f
#define FITTED_weight_2      0.2081f
#define FITTED_mean_2        0.8562f
#define FITTED_deviation_2   0.1674f
#define FITTED_weight_3      0.1938f
#define FITTED_mean_3        1.567f
#define FITTED_deviation_3   2.051f
#define FITTED_crowd_space   0.150f
#define FITTED_crowd_along   0.120f
#define FITTED_crowd_across  0.400f
#define FITTED_crowd_against 0.200f
#define FITTED_crowd_growth  1.800f
#define FITTED_crowd_walls   2.000f
#define FITTED_crowd_spread  0.500f
#define FITTED_door_space    0.100f
#define FITTED_door_flow     0.600f
#define FITTED_door_edge     0.400f
#define FITTED_door_against  2.500f
#define FITTED_file_flow     0.550f
#define FITTED_file_against  0.150f
#define FITTED_file_turnover 5.000f
#define FITTED_file_patience 25.000f
#define FITTED_file_spread   0.300f
