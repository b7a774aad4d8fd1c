/* The names that are stored for a run's status, detail and events. They never change. */
#include "storage/schema/records.h"

static const char *const STATUS_NAMES[RUN_STATUS_COUNT] = {
    [RUN_RUNNING] = "running",         [RUN_FINISHED] = "finished", [RUN_STOPPED] = "stopped",
    [RUN_INTERRUPTED] = "interrupted", [RUN_FAILED] = "failed",
};

static const char *const EVENT_NAMES[RUN_EVENT_KIND_COUNT] = {
    [RUN_EVENT_SPAWNED] = "spawned",
    [RUN_EVENT_GOAL_REACHED] = "goal_reached",
    [RUN_EVENT_UNREACHABLE] = "unreachable",
    [RUN_EVENT_ARRIVED] = "arrived",
    [RUN_EVENT_LEFT] = "left",
    [RUN_EVENT_COLLISION] = "collision",
    [RUN_EVENT_WALL_COLLISION] = "wall_collision",
    [RUN_EVENT_DEMOTED] = "demoted",
    [RUN_EVENT_WAYPOINT] = "waypoint",
    [RUN_EVENT_PROMOTED] = "promoted",
    [RUN_EVENT_ORDERED] = "ordered",
};

const EnumNames RUN_STATUS_NAMES = {STATUS_NAMES, RUN_STATUS_COUNT, RUN_FAILED};
const EnumNames RUN_EVENT_NAMES = {EVENT_NAMES, RUN_EVENT_KIND_COUNT, RUN_EVENT_KIND_COUNT};

const char *run_status_name(RunStatus status)
{
    return STATUS_NAMES[status];
}

bool run_has_proxy(const RunDef *def)
{
    return def->detail && strcmp(def->detail, RUN_DETAIL_PROXY) == 0;
}

bool run_is_imported(const RunDef *def)
{
    return def->detail && strcmp(def->detail, RUN_DETAIL_IMPORTED) == 0;
}
