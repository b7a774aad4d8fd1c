#include "world/calibration.h"

#include "proxy/least_squares.h"

#define ENCOUNTERS_WANTED 2.0  /* for each journey, after thinning out */
#define BAND_JOURNEYS     20.0 /* a scenario with fewer journeys counts for less */

enum {
    ENCOUNTERS_MAX = 4, /* in a journey that is a sample */
    SAMPLES_MIN = 60,
    THINNED_RUNS = 8,
    BANDS = 5, /* of travel time, each with as many journeys */
    PROXY_TIME_FACTOR =
        3, /* times the longest journey at full detail, for which the proxy is run */
};

typedef struct Calibrator {
    const CalibrationDef *def;
    DelayModel model;
    TravelTimes *full; /* by scenario */
    ARRAY(DelaySample) samples;
    double start_sum; /* of the seconds lost on journeys without an encounter, */
    uint32_t starts;  /* and their number */
    Error *error;
} Calibrator;

/* Runs the proxy with a model, or full detail without. */
static bool run(const Calibrator *calibrator, const Scenario *scenario, const DelayModel *model,
                TravelTimes *journeys)
{
    const CalibrationDef *def = calibrator->def;
    WorldDef world = def->world;
    Arena arena = {0};
    world.scenario = scenario;
    world.detail = model ? DETAIL_PROXY : DETAIL_FULL;
    if (model)
        world.settings = delays_write(model, true, &arena, &world.setting_count);
    journeys->count = 0;
    uint64_t frames = (uint64_t)def->frame_limit * (model ? PROXY_TIME_FACTOR : 1);
    bool ran = travel_times_measure(&world, frames < UINT32_MAX ? (uint32_t)frames : UINT32_MAX - 1,
                                    def->interrupter, journeys, calibrator->error);
    arena_free(&arena);
    return ran;
}

/* A model in which encounters are counted and cost nothing. */
static DelayModel counting_model(const Calibrator *calibrator)
{
    DelayModel model = calibrator->model;
    model.delays = DELAYS_PAIRS;
    model.start = 0;
    model.encounter = (Mixture){.weight = {1}};
    return model;
}

static void take_samples(Calibrator *calibrator, const Scenario *scenario, const TravelTimes *full,
                         const TravelTimes *counted)
{
    for (size_t id = 0; id < full->count; id++) {
        const AgentDef *agent = &scenario->agents.items[id];
        uint32_t encounters = counted->items[id].encounters;
        if (!full->items[id].arrived || !counted->items[id].arrived || agent->params.scripted ||
            encounters > ENCOUNTERS_MAX || agent->goals->speed == 0)
            continue;
        float lost = full->items[id].seconds - counted->items[id].seconds;
        if (encounters == 0) {
            calibrator->start_sum += lost;
            calibrator->starts++;
        } else {
            float radii_a_second = agent->goals->speed / agent->params.radius;
            ARRAY_PUSH(&calibrator->samples, (DelaySample){lost * radii_a_second, encounters});
        }
    }
}

/* Keeps every nth agent. The others never appear, but keep their ids, which goals may name. */
static bool sample_thinned(Calibrator *calibrator, const Scenario *scenario, uint32_t nth,
                           uint32_t first)
{
    Scenario thinned = *scenario;
    thinned.agents.items = NEW(AgentDef, scenario->agents.count);
    for (size_t id = 0; id < scenario->agents.count; id++) {
        AgentDef *agent = &thinned.agents.items[id];
        *agent = scenario->agents.items[id];
        if (id % nth != first) {
            agent->spawn_time = 1;
            agent->despawn_time = 1.001f;
            agent->goal_count = 0;
            agent->emitter = false;
        }
    }
    DelayModel counting = counting_model(calibrator);
    TravelTimes full = {0}, counted = {0};
    bool ran =
        run(calibrator, &thinned, NULL, &full) && run(calibrator, &thinned, &counting, &counted);
    if (ran)
        take_samples(calibrator, &thinned, &full, &counted);
    ARRAY_FREE(&full);
    ARRAY_FREE(&counted);
    free(thinned.agents.items);
    return ran;
}

/* Leaves the obstacles out, or a queue or another way round would be put down to encounters. */
static bool sample_scenario(Calibrator *calibrator, const Scenario *walled)
{
    Scenario open = *walled, *scenario = &open;
    open.obstacles.count = 0;
    DelayModel counting = counting_model(calibrator);
    TravelTimes counted = {0};
    bool ran = run(calibrator, scenario, &counting, &counted);
    double encounters = 0;
    for (size_t id = 0; id < counted.count; id++)
        encounters += (double)counted.items[id].encounters / (double)counted.count;
    ARRAY_FREE(&counted);

    uint32_t nth = (uint32_t)fmax(ceil(encounters / ENCOUNTERS_WANTED), 1);
    for (uint32_t first = 0; ran && first < nth && first < THINNED_RUNS; first++)
        ran = sample_thinned(calibrator, scenario, nth, first);
    return ran;
}

static bool fit_encounters(Calibrator *calibrator, uint32_t *samples)
{
    for (size_t i = 0; i < calibrator->def->scenario_count; i++)
        if (!sample_scenario(calibrator, &calibrator->def->scenarios[i]))
            return false;
    DelayModel *model = &calibrator->model;
    if (calibrator->starts >= SAMPLES_MIN)
        model->start = (float)(calibrator->start_sum / calibrator->starts);
    *samples = calibrator->samples.count >= SAMPLES_MIN ? (uint32_t)calibrator->samples.count : 0;
    if (*samples)
        model->encounter = mixture_fit(calibrator->samples.items, *samples);
    delays_clamp(model);
    return true;
}

/* The fit works on logarithms, so that each law stays positive and moves at a like rate. */
static DelayModel model_at(const Calibrator *calibrator, const double *logs)
{
    DelayModel model = calibrator->model;
    for (size_t i = 0; i < DELAY_LAWS; i++)
        model.laws[i] *= (float)maths_exp(logs[i]);
    delays_clamp(&model);
    return model;
}

/* How far the proxy's mean time is out in each band, as a share of the mean time of all. */
static void band_errors(const TravelTimes *full, const TravelTimes *proxy, double *errors)
{
    uint32_t count;
    float *wanted = travel_times_sorted(full, full, &count);
    float *got = travel_times_sorted(full, proxy, &count);
    double total = 0;
    memset(errors, 0, BANDS * sizeof *errors);
    for (uint32_t i = 0; i < count; i++) {
        errors[(size_t)i * BANDS / count] += got[i] - wanted[i];
        total += wanted[i];
    }
    for (int band = 0; total > 0 && band < BANDS; band++)
        errors[band] *= BANDS / total * sqrt(count / (count + BAND_JOURNEYS));
    free(wanted);
    free(got);
}

static bool find_errors(void *context, const double *logs, double *errors)
{
    const Calibrator *calibrator = context;
    DelayModel model = model_at(calibrator, logs);
    TravelTimes proxy = {0};
    bool ran = true;
    for (size_t i = 0; ran && i < calibrator->def->scenario_count; i++) {
        ran = run(calibrator, &calibrator->def->scenarios[i], &model, &proxy);
        if (ran)
            band_errors(&calibrator->full[i], &proxy, errors + i * BANDS);
    }
    ARRAY_FREE(&proxy);
    return ran;
}

static bool fit_laws(Calibrator *calibrator)
{
    double logs[DELAY_LAWS];
    LeastSquares problem = {DELAY_LAWS, BANDS * calibrator->def->scenario_count, find_errors,
                            calibrator};
    if (!least_squares_solve(&problem, logs))
        return false;
    calibrator->model = model_at(calibrator, logs);
    return true;
}

static bool compare_with_full(const Calibrator *calibrator, TravelTimeGap *gap, TravelTimeGap *each)
{
    TravelTimes full = {0}, proxy = {0}, one = {0};
    bool ran = true;
    for (size_t i = 0; ran && i < calibrator->def->scenario_count; i++) {
        ran = run(calibrator, &calibrator->def->scenarios[i], &calibrator->model, &one);
        if (ran && each)
            each[i] = travel_times_compare(&calibrator->full[i], &one);
        for (size_t id = 0; id < one.count; id++) {
            ARRAY_PUSH(&full, calibrator->full[i].items[id]);
            ARRAY_PUSH(&proxy, one.items[id]);
        }
    }
    *gap = travel_times_compare(&full, &proxy);
    ARRAY_FREE(&full);
    ARRAY_FREE(&proxy);
    ARRAY_FREE(&one);
    return ran;
}

static bool run_full_detail(Calibrator *calibrator, TravelTimeGap *gap)
{
    const CalibrationDef *def = calibrator->def;
    for (size_t i = 0; i < def->scenario_count; i++) {
        const Scenario *scenario = &def->scenarios[i];
        if (scenario->agents.count > CALIBRATION_AGENT_LIMIT)
            return error_set(calibrator->error, ERROR_LIMIT,
                             "%zu agents are more than the %u that a calibration takes; use a part "
                             "of the scene, at the same density",
                             scenario->agents.count, CALIBRATION_AGENT_LIMIT);
        if (!run(calibrator, scenario, NULL, &calibrator->full[i]))
            return false;
    }
    return compare_with_full(calibrator, gap, NULL) &&
           (gap->journeys > 0 ||
            error_set(calibrator->error, ERROR_INVALID,
                      "no agent arrives within %u frames, so there are no travel times to fit",
                      def->frame_limit));
}

bool calibration_run(const CalibrationDef *def, Calibration *calibration, Error *error)
{
    Calibrator calibrator = {
        .def = def, .full = NEW(TravelTimes, def->scenario_count), .error = error};
    bool done =
        delays_read(def->world.settings, def->world.setting_count, &calibrator.model, error) &&
        run_full_detail(&calibrator, &calibration->before) &&
        fit_encounters(&calibrator, &calibration->samples) && fit_laws(&calibrator) &&
        compare_with_full(&calibrator, &calibration->after, calibration->each);
    calibration->model = calibrator.model;
    for (size_t i = 0; i < def->scenario_count; i++)
        ARRAY_FREE(&calibrator.full[i]);
    free(calibrator.full);
    ARRAY_FREE(&calibrator.samples);
    return done;
}
