/* throng play and seek */
#include <inttypes.h>

#include "cli/commands.h"
#include "cli/formats/present.h"
#include "cli/report.h"

static bool print_playback(const Throng__V1__Reply *reply, const Options *options)
{
    if (!reply)
        return false;
    const Throng__V1__Playback *playback = reply->world->playback;
    if (!playback)
        return fail("the daemon answered with a world that plays nothing");
    ThrongWorld world = wire_world(reply->world);
    if (options->json) {
        json_t *object = world_json(&world);
        json_put(object, "last_frame", json_integer((json_int_t)playback->last_frame));
        json_put(object, "speed", json_figure(playback->speed));
        return json_print(object);
    }
    put_plain(world.name, stdout);
    printf(": run %" PRIu64 ", %s at frame %" PRIu64 " of %" PRIu64 ", speed %g\n", world.run,
           name_of_state(world.state), world.frame, playback->last_frame, playback->speed);
    return true;
}

bool command_play(Daemon *daemon, const Options *options)
{
    Throng__V1__PlayRun body = THRONG__V1__PLAY_RUN__INIT;
    if (!parse_count("RUN", options->arguments.items[0], 1, INT64_MAX, &body.run))
        return false;
    body.world = wire_text(options->arguments.count > 1 ? options->arguments.items[1] : NULL);
    body.frame = options->frames.given || options->speed >= 0 ? options->frames.value : UINT64_MAX;
    body.speed = (float)options->speed;
    body.paused = options->paused;
    bool ok = print_playback(DAEMON_CALL(daemon, WIRE_REQUEST(PLAY_RUN, play_run, &body), WORLD),
                             options);
    if (ok && daemon->process)
        warning("the playback ends now, with its private daemon; start throngd and use --server");
    return ok;
}

bool command_seek(Daemon *daemon, const Options *options)
{
    if (!options->frames.given && !options->speed)
        return fail("seek needs --frame or --speed");
    Throng__V1__ControlPlayback body = THRONG__V1__CONTROL_PLAYBACK__INIT;
    body.world = wire_text(options->arguments.items[0]);
    body.seek = options->frames.given;
    body.frame = options->frames.value;
    body.speed = (float)options->speed;
    return print_playback(
        DAEMON_CALL(daemon, WIRE_REQUEST(CONTROL_PLAYBACK, control_playback, &body), WORLD),
        options);
}
