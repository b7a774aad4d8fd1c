/* throng calibrate */
#include "cli/commands.h"
#include "cli/formats/output.h"
#include "cli/formats/present.h"
#include "cli/input.h"
#include "cli/report.h"

typedef Throng__V1__Calibration Calibration;
typedef Throng__V1__Setting Setting;

static const Calibration *ask(WorldInput *input, const Options *options, Setting **settings)
{
    const Throng__V1__Reply *reply;
    do {
        Throng__V1__ScenarioSource source = wire_scenario(&input->def);
        Throng__V1__WorldDef def = wire_world_def(&input->def, &source, settings);
        def.frame_limit = options->frames.value;
        Throng__V1__Calibrate body = THRONG__V1__CALIBRATE__INIT;
        body.def = &def;
        Throng__V1__Request request = WIRE_REQUEST(CALIBRATE, calibrate, &body);
        reply = wire_call(input->daemon->client, &request, THRONG__V1__REPLY__BODY_CALIBRATION,
                          &input->daemon->error);
    } while (!reply && world_input_recover(input));
    return reply ? reply->calibration : NULL;
}

static const Calibration *calibrate(WorldInput *input, const Options *options)
{
    size_t count = input->def.setting_count;
    Setting *settings = NEW(Setting, count), **list = NEW(Setting *, count);
    for (size_t i = 0; i < count; i++) {
        throng__v1__setting__init(list[i] = &settings[i]);
        settings[i].name = wire_text(input->settings[i].name);
        settings[i].value = wire_text(input->settings[i].value);
    }
    const Calibration *calibration = ask(input, options, list);
    free(list);
    free(settings);
    return calibration;
}

static bool write_settings(Output *output, const Calibration *calibration)
{
    bool ok = true;
    for (size_t i = 0; ok && i < calibration->n_settings; i++) {
        const Setting *setting = calibration->settings[i];
        char *line = format_text("%s=%s\n", setting->name, setting->value);
        ok = output_write(output, line, strlen(line));
        free(line);
    }
    return ok;
}

static json_t *times_json(const Throng__V1__TravelTimes *times)
{
    return json_pack("{soso}", "mean", json_figure(times->mean), "distance",
                     json_figure(times->distance));
}

static bool print_json(const Calibration *calibration)
{
    json_t *object = json_object(), *settings = json_object();
    json_put(object, "journeys", json_integer(calibration->journeys));
    json_put(object, "samples", json_integer(calibration->samples));
    json_put(object, "full_mean", json_figure(calibration->full_mean));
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

static bool present(const Calibration *calibration, const Options *options, Output *output)
{
    if (!calibration->before || !calibration->after)
        return fail("the daemon's reply lacks its travel times");
    if (options->json)
        return (!options->out || write_settings(output, calibration)) && print_json(calibration);
    fprintf(stderr, "%u journey%s took %.2f s on average at full detail\n", calibration->journeys,
            plural(calibration->journeys), calibration->full_mean);
    print_times("before:", calibration->before, calibration->full_mean);
    print_times("now:", calibration->after, calibration->full_mean);
    return write_settings(output, calibration);
}

bool command_calibrate(Daemon *daemon, const Options *options)
{
    if (options->json && options->out && output_is_stdout(options->out))
        return fail("--json and --out - cannot share standard output");
    Output output = {0};
    WorldInput input = {0};
    bool ok = output_open(&output, options->out ? options->out : "-") &&
              world_input_read(&input, daemon, options, options->arguments.items[0]);
    const Calibration *calibration = ok ? calibrate(&input, options) : NULL;
    ok = calibration && present(calibration, options, &output);
    world_input_free(&input);
    return output_close(&output) && ok;
}
