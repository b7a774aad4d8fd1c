/* The delay model that ships. `tests/bench/run proxy-fit` replaces this file with a new fit. */
#pragma once

#define FITTED_start          0.1363f
#define FITTED_weight_1       0.5152f
#define FITTED_mean_1         0.3537f
#define FITTED_deviation_1    0.7753f
#define FITTED_weight_2       0.4554f
#define FITTED_mean_2         0.2525f
#define FITTED_deviation_2    0.2264f
#define FITTED_weight_3       0.0293f
#define FITTED_mean_3         1.1737f
#define FITTED_deviation_3    2.1719f
#define FITTED_crowd_spread   0.1850f
#define FITTED_door_person    2.3456f
#define FITTED_door_flow      1.7401f
#define FITTED_door_edge      0.4551f
#define FITTED_door_against   3.6614f
#define FITTED_file_flow      0.7310f
#define FITTED_file_against   0.3850f
#define FITTED_file_turnover  3.6300f
#define FITTED_file_patience  21.1700f
#define FITTED_file_person    5.9080f
#define FITTED_stream_person  4.8720f
#define FITTED_stream_along   0.1870f
#define FITTED_stream_against 0.6299f
#define FITTED_stream_growth  1.8240f
#define FITTED_stream_walls   0.6970f
#define FITTED_cross_person   1.0770f
#define FITTED_cross_lag      1.6657f
#define FITTED_cross_growth   1.4869f
#define FITTED_against_radius 0.2600f
#define FITTED_against_edge   28.8900f
#define FITTED_crowd_from     0.8307f
#define FITTED_crowd_haste    0.4589f
#define FITTED_door_haste     0.6768f
