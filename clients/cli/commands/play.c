/* throng play and seek: play a stored run as a world, and move about in it. */
#include <inttypes.h>

#include "cli/command_line.h"
#include "cli/formats/describe.h"

typedef struct PlayOptions {
    OptionalCount frame;
    double speed;
    bool paused;
} PlayOptions;

static bool read_speed(const Flag *flag, const char *text, void *field)
{
    double *speed = field;
    return (parse_numbers(text, speed, 1) && (float)*speed != 0) ||
           fail("%s: \"%s\" is not a number other than 0", flag->name, text);
}

static const Flag PLAY_FLAGS[] = {
    {"--frame", "N", "go to this frame", FIELD(PlayOptions, frame)},
    {"--speed", "FACTOR", "against real time; negative is backwards", FIELD(PlayOptions, speed),
     .read = read_speed},
    {"--paused", NULL, "wait for `throng resume`", FIELD(PlayOptions, paused)},
    {"--json", COMMON},
    {0},
};

static const Flag SEEK_FLAGS[] = {
    {"--frame --speed", .group = PLAY_FLAGS}, {"--json", COMMON}, {0}};

static bool control_playback(Daemon *daemon, Throng__V1__Request request, bool as_json)
{
    const WireReply *reply = daemon_call(daemon, request, REPLY_BODY(WORLD));
    if (!reply)
        return false;
    const Throng__V1__Playback *playback = reply->world->playback;
    if (!playback)
        return fail("the daemon answered with a world that plays nothing");
    ThrongWorld world = wire_world(reply->world);
    if (as_json) {
        json_t *object = world_json(&world);
        json_put(object, "last_frame", json_integer((json_int_t)playback->last_frame));
        json_put(object, "speed", json_number(playback->speed));
        return json_print(object);
    }
    print_line(stdout, "%s: run %" PRIu64 ", %s at frame %" PRIu64 " of %" PRIu64 ", speed %g",
               world.name, world.run, NAME_IN(STATE_NAMES, world.state), world.frame,
               playback->last_frame, playback->speed);
    return true;
}

static bool command_play(Daemon *daemon, const CommandLine *line)
{
    const PlayOptions *options = line->options;
    Throng__V1__PlayRun body = THRONG__V1__PLAY_RUN__INIT;
    if (!parse_id("RUN", argument(line, 0), &body.run))
        return false;
    body.world = wire_text(argument(line, 1));
    /* Without --frame, a backwards playback starts at the end. */
    body.frame = options->frame.given || options->speed >= 0 ? options->frame.value : UINT64_MAX;
    body.speed = (float)options->speed;
    body.paused = options->paused;
    bool ok = control_playback(daemon, WIRE_REQUEST(PLAY_RUN, play_run, &body), line->json);
    if (ok && daemon->process)
        warning("the playback ends now, with its private daemon; start throngd and use --server");
    return ok;
}

DEFINE_COMMAND(
    play, "RUN [WORLD]", "Play a stored run as a world that clients can watch", NEED_HOSTED_WORLDS,
    OPTIONS(PlayOptions, PLAY_FLAGS),
    .notes = "It pauses at either end. `throng seek`, pause, resume and close control it.");

static bool command_seek(Daemon *daemon, const CommandLine *line)
{
    const PlayOptions *options = line->options;
    if (!options->frame.given && !options->speed)
        return fail("seek needs --frame or --speed");
    Throng__V1__ControlPlayback body = THRONG__V1__CONTROL_PLAYBACK__INIT;
    body.world = wire_text(argument(line, 0));
    body.seek = options->frame.given;
    body.frame = options->frame.value;
    body.speed = (float)options->speed;
    return control_playback(daemon, WIRE_REQUEST(CONTROL_PLAYBACK, control_playback, &body),
                            line->json);
}

DEFINE_COMMAND(seek, "WORLD", "Move a playback to another frame, or change its speed",
               NEED_HOSTED_WORLDS, OPTIONS(PlayOptions, SEEK_FLAGS));
