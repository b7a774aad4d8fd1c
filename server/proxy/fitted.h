/* The delay model that ships. Written by `tests/bench/run proxy-fit`; do not edit. */
#pragma once

#define FITTED_start          0.2108f
#define FITTED_weight_1       0.5981f
#define FITTED_mean_1         0.3689f
#define FITTED_deviation_1    0.2684f
#define FITTED_weight_2       0.2081f
#define FITTED_mean_2         0.8562f
#define FITTED_deviation_2    0.1674f
#define FITTED_weight_3       0.1938f
#define FITTED_mean_3         1.567f
#define FITTED_deviation_3    2.051f
#define FITTED_crowd_spread   0.1360f
#define FITTED_door_space     0.4500f
#define FITTED_door_flow      1.5600f
#define FITTED_door_edge      0.2000f
#define FITTED_door_against   3.0000f
#define FITTED_file_flow      0.9500f
#define FITTED_file_against   0.4760f
#define FITTED_file_turnover  3.8780f
#define FITTED_file_patience  14.3900f
#define FITTED_file_space     0.9570f
#define FITTED_stream_space   3.1270f
#define FITTED_stream_along   0.1030f
#define FITTED_stream_against 0.4010f
#define FITTED_stream_growth  1.8980f
#define FITTED_stream_walls   0.6200f
#define FITTED_cross_space    0.2270f
#define FITTED_cross_lag      1.9500f
#define FITTED_cross_growth   1.7000f
#define FITTED_against_radius 0.2530f
#define FITTED_against_edge   30.0000f
#define FITTED_crowd_from     0.6410f
#define FITTED_crowd_haste    0.6000f
#define FITTED_door_haste     0.6000f
