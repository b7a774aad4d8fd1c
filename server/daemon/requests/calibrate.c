/* Fits the proxy's delays to a scenario. */
#include "daemon/access/quotas.h"
#include "daemon/requests/handlers.h"
#include "world/calibration.h"

enum {
    FRAME_LIMIT_DEFAULT = 12000
};

static Throng__V1__TravelTimes *report_times(const TravelTimeGap *gap, Arena *arena)
{
    Throng__V1__TravelTimes *times = PB_NEW(arena, travel_times);
    times->mean = gap->other_mean;
    times->distance = gap->distance;
    return times;
}

static Answer report_calibration(const Calibration *calibration, Arena *arena)
{
    Throng__V1__Calibration *sent = PB_NEW(arena, calibration);
    const Setting *settings = delays_write(&calibration->model, false, arena, &sent->n_settings);
    sent->settings = PB_LIST(arena, sent->n_settings);
    for (size_t i = 0; i < sent->n_settings; i++) {
        sent->settings[i] = PB_NEW(arena, setting);
        sent->settings[i]->name = (char *)settings[i].name;
        sent->settings[i]->value = (char *)settings[i].value;
    }
    sent->journeys = calibration->after.journeys;
    sent->samples = calibration->samples;
    sent->full_mean = calibration->after.mean;
    sent->before = report_times(&calibration->before, arena);
    sent->after = report_times(&calibration->after, arena);
    return sent;
}

Answer handle_calibrate(Call *call)
{
    const PbWorldDef *request = call->request->calibrate->def;
    if (!request || !request->scenario)
        return call_fail(call, ERROR_INVALID, "a calibration needs a scenario");
    if (request->frame_limit > UINT32_MAX)
        return call_fail(call, ERROR_LIMIT, "the limit is %u frames", UINT32_MAX);

    Scenario scenario;
    CalibrationDef def = {
        .scenarios = &scenario,
        .scenario_count = 1,
        .frame_limit = request->frame_limit ? (uint32_t)request->frame_limit : FRAME_LIMIT_DEFAULT,
        .interrupter = {call_is_cancelled, call},
    };
    if (!spec_decode(request, &call->arena, &def.world, &call->error) ||
        !spec_read_scenario(request, quotas_of_scenario(&call->services->limits), &scenario,
                            &call->error))
        return NULL;
    def.world.jobs = call->services->jobs;
    def.world.agents_stay = request->arrival == PB(ARRIVAL, STAY);
    Calibration calibration = {0};
    bool done = calibration_run(&def, &calibration, &call->error);
    scenario_free(&scenario);
    return done ? report_calibration(&calibration, &call->arena) : NULL;
}
