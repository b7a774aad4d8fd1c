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
#define FITTED_crowd_spread 0.1850f
#define FITTED_door_person 1.8180f
#define FITTED_door_flow 1.7780f
#define FITTED_door_edge 0.4900f
#define FITTED_door_against 3.1440f
#define FITTED_file_flow 0.7310f
#define FITTED_file_against 0.3850f
#define FITTED_file_turnover 3.6300f
#define FITTED_file_patience 21.1700f
#define FITTED_file_person 5.9080f
#define FITTED_stream_person 4.8720f
#define FITTED_stream_along 0.1870f
#define FITTED_stream_against 0.6300f
#define FITTED_stream_growth 1.8240f
#define FITTED_stream_walls 0.6970f
#define FITTED_cross_person 1.1950f
#define FITTED_cross_lag 1.4800f
#define FITTED_cross_growth 1.6000f
#define FITTED_against_radius 0.2600f
#define FITTED_against_edge 28.8900f
#define FITTED_crowd_from 0.7660f
#define FITTED_crowd_haste 0.4590f
#define FITTED_door_haste 0.5570f
