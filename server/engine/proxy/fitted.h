/* The delay model that ships. Written by `tests/bench/run proxy-fit`; do not edit. */
#pragma once

#define FITTED_start          0.13630f
#define FITTED_weight_1       0.51520f
#define FITTED_mean_1         0.35370f
#define FITTED_deviation_1    0.77530f
#define FITTED_weight_2       0.45540f
#define FITTED_mean_2         0.25250f
#define FITTED_deviation_2    0.22640f
#define FITTED_weight_3       0.029300f
#define FITTED_mean_3         1.1737f
#define FITTED_deviation_3    2.1719f
#define FITTED_stream_person  4.8720f
#define FITTED_stream_along   0.18700f
#define FITTED_stream_against 0.62990f
#define FITTED_stream_growth  1.8240f
#define FITTED_stream_walls   0.69700f
#define FITTED_cross_person   1.0770f
#define FITTED_cross_lag      1.6657f
#define FITTED_cross_growth   1.4869f
#define FITTED_crowd_from     0.83070f
#define FITTED_crowd_spread   0.18500f
#define FITTED_crowd_haste    0.45890f
#define FITTED_door_haste     0.67680f
#define FITTED_door_person    2.3456f
#define FITTED_door_flow      1.7401f
#define FITTED_door_edge      0.45510f
#define FITTED_door_against   3.6614f
#define FITTED_file_person    5.9080f
#define FITTED_file_flow      0.73100f
#define FITTED_file_against   0.38500f
#define FITTED_file_turnover  3.6300f
#define FITTED_file_patience  21.170f
#define FITTED_against_radius 0.26000f
#define FITTED_against_edge   28.890f
