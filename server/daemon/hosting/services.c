#include "daemon/hosting/services.h"

#include <inttypes.h>

bool services_check_wanted(const Services *services, const Peer *client, Error *error)
{
    return !(services->stopping || (client && peer_is_gone(client))) ||
           error_set(error, ERROR_STATE, "the daemon is stopping, or the client has gone");
}

bool services_check_archive(const Services *services, Error *error)
{
    return services->archive ||
           error_set(error, ERROR_STATE, "this daemon was started without an archive");
}

bool services_find_run(const Services *services, const Grant *grant, uint64_t id, Arena *arena,
                       Run *run, Error *error)
{
    if (id == 0 || id > INT64_MAX) {
        error_set(error, ERROR_NOT_FOUND, "there is no run %" PRIu64, id);
        return false;
    }
    return services_check_archive(services, error) &&
           archive_run(services->archive, (RunId)id, arena, run, error) &&
           (grant_covers(grant, run->def.world) ||
            error_set(error, ERROR_DENIED, "this token is not for the world of run %" PRIu64, id));
}
