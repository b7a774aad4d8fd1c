/* throng calibrate: fits the proxy's delays to a scenario, and prints the settings. */
#include "cli/command_line.h"
#include "cli/formats/files.h"
#include "cli/formats/json.h"
#include "cli/world_input.h"

typedef Throng__V1__Calibration WireCalibration;

typedef struct CalibrateOptions {
    const char *out;
    WorldOptions world;
} CalibrateOptions;

static const Flag FLAGS[] = {
    {"--out", "FILE", "write the settings here (standard output)", FIELD(CalibrateOptions, out)},
    {"--json", COMMON},
    {STEERING_FLAG_NAMES, GROUP(WORLD_FLAGS, CalibrateOptions, world)},
    {"--frames", "N", "end each run at full detail after N frames (12000)",
     FIELD(CalibrateOptions, world.frames), .least = 1, .most = UINT32_MAX},
    {SCENARIO_FLAG_NAMES, GROUP(WORLD_FLAGS, CalibrateOptions, world)},
    {0},
};

static const WireCalibration *calibrate(WorldInput *input, uint64_t frame_limit)
{
    size_t count = input->def.setting_count;
    Throng__V1__Setting **settings = messages_new(&throng__v1__setting__descriptor, count);
    for (size_t i = 0; i < count; i++) {
        settings[i]->name = wire_text(input->settings[i].name);
        settings[i]->value = wire_text(input->settings[i].value);
    }
    Throng__V1__WorldDef def = wire_world_def(&input->def, &input->source, settings);
    def.frame_limit = frame_limit;
    Throng__V1__Calibrate body = THRONG__V1__CALIBRATE__INIT;
    body.def = &def;
    const WireReply *reply =
        world_input_call(input, WIRE_REQUEST(CALIBRATE, calibrate, &body), REPLY_BODY(CALIBRATION));
    free(settings);
    return reply ? reply->calibration : NULL;
}

static bool write_settings(Output *output, const WireCalibration *calibration)
{
    bool ok = true;
    for (size_t i = 0; ok && i < calibration->n_settings; i++)
        ok = output_print(output, "%s=%s\n", calibration->settings[i]->name,
                          calibration->settings[i]->value);
    return ok;
}

static json_t *times_json(const Throng__V1__TravelTimes *times)
{
    return json_pack("{soso}", "mean", json_number(times->mean), "distance",
                     json_number(times->distance));
}

static bool print_json(const WireCalibration *calibration)
{
    json_t *object = json_object(), *settings = json_object();
    json_put(object, "journeys", json_integer(calibration->journeys));
    json_put(object, "samples", json_integer(calibration->samples));
    json_put(object, "full_mean", json_number(calibration->full_mean));
    json_put(object, "before", times_json(calibration->before));
    json_put(object, "after", times_json(calibration->after));
    for (size_t i = 0; i < calibration->n_settings; i++)
        json_put(settings, calibration->settings[i]->name,
                 json_text(calibration->settings[i]->value));
    json_put(object, "settings", settings);
    return json_print(object);
}

static void print_times(const char *label, const Throng__V1__TravelTimes *times, double full_mean)
{
    fprintf(stderr, "the proxy %-7s %.2f s (%+.1f%%), Kolmogorov-Smirnov distance %.3f\n", label,
            times->mean, 100 * (times->mean / full_mean - 1), times->distance);
}

static bool print_calibration(const WireCalibration *calibration, bool as_json, Output *output)
{
    if (!calibration->before || !calibration->after)
        return fail("the daemon's reply lacks its travel times");
    if (as_json)
        return (is_standard_stream(output->path) || write_settings(output, calibration)) &&
               print_json(calibration);
    fprintf(stderr, "%u journey%s took %.2f s on average at full detail\n", calibration->journeys,
            plural(calibration->journeys), calibration->full_mean);
    print_times("before:", calibration->before, calibration->full_mean);
    print_times("now:", calibration->after, calibration->full_mean);
    return write_settings(output, calibration);
}

static bool command_calibrate(Daemon *daemon, const CommandLine *line)
{
    const CalibrateOptions *options = line->options;
    if (line->json && is_standard_stream(options->out))
        return fail("--json and --out - cannot share standard output");
    Output output = {0};
    WorldInput input = {0};
    bool ok = output_open(&output, options->out ? options->out : "-") &&
              world_input_read(&input, daemon, &options->world, argument(line, 0));
    const WireCalibration *calibration = ok ? calibrate(&input, options->world.frames.value) : NULL;
    ok = calibration && print_calibration(calibration, line->json, &output);
    world_input_free(&input);
    return output_close(&output) && ok;
}

DEFINE_COMMAND(
    calibrate, "SCENARIO", "Fit the delays of unseen agents to a scenario", NEED_TO_COMPUTE,
    OPTIONS(CalibrateOptions, FLAGS),
    .notes = "It runs the scenario at full detail, and prints the settings with which the proxy's\n"
             "travel times match best.\n\n"
             "  throng calibrate station.json --out station.txt\n"
             "  throng create station station.json --settings station.txt");
