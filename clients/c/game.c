/* A game for the terminal: cross a crowd to the right-hand edge. W, A, S and D walk, space stands
 * and Q quits. It shows the whole of a game loop: input, a following view, blending between frames,
 * and carrying on after a lost connection.
 *
 *     throng-game [ADDRESS] */
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <throng.h>
#include <time.h>
#include <unistd.h>

#define SPEED         1.6f  /* m/s */
#define FINISH        20.0f /* m; the start is as far to the left */
#define FRAME_SECONDS 0.05

/* A character is half a metre wide and a metre high. */
enum {
    COLUMNS = 72,
    ROWS = 22,
    DRAW_MS = 16,
    RETRY_SECONDS = 10
};

static const char CROWD[] = "{\"agents\": [{\"count\": 300, \"region\": [-18, -18, 18, 18],"
                            "\"goals\": [{\"wander\": [-18, -18, 18, 18]}]}]}";

typedef struct Game {
    ThrongClientDef server;
    ThrongClient *client;
    ThrongView *view;
    char world[64];
    ThrongInputDef input;
    double frame_time; /* when the latest frame came */
    bool quit, won;
} Game;

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static bool join(Game *game, ThrongError *error)
{
    snprintf(game->world, sizeof game->world, "game-%ld", (long)getpid());
    ThrongWorldDef world = throng_world_def();
    world.name = game->world;
    world.scenario = "crowd.json";
    world.content = CROWD;
    world.content_size = strlen(CROWD);
    ThrongAgentDef player = throng_agent_def();
    player.position = (ThrongVec2){-FINISH, 0};

    const ThrongApplied *spawned = NULL;
    if (throng_create_world(game->client, &world, error))
        spawned = throng_spawn(game->client, game->world, &player, 1, error);
    if (!spawned)
        return false;
    game->input = throng_input_def();
    game->input.agent = spawned->first_id;

    ThrongViewDef camera = throng_view_def();
    camera.box = &(ThrongBox){{-COLUMNS / 4.0f, -ROWS / 2.0f}, {COLUMNS / 4.0f, ROWS / 2.0f}};
    camera.follow = &game->input.agent;
    game->view = throng_subscribe(game->client, game->world, &camera, error);
    return game->view;
}

static void read_keys(Game *game)
{
    static const char keys[] = "wasd ";
    static const ThrongVec2 velocities[] = {
        {0, SPEED}, {-SPEED, 0}, {0, -SPEED}, {SPEED, 0}, {0, 0}};
    char key;
    if (poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, DRAW_MS) <= 0)
        return;
    game->quit = read(STDIN_FILENO, &key, 1) != 1 || key == 'q' || key == '\3';
    const char *known = game->quit || !key ? NULL : strchr(keys, key);
    if (known)
        game->input.velocity = velocities[known - keys];
}

static bool catch_up(Game *game, ThrongError *error)
{
    bool fresh = false;
    const ThrongMessage *message;
    while ((message = throng_poll(game->client, 0, error)) && message->kind != THRONG_MESSAGE_NONE)
        fresh |= message->kind == THRONG_MESSAGE_FRAME;
    if (!message || !fresh)
        return message;
    game->frame_time = now();
    game->input.sequence++;
    return throng_drive(game->client, game->world, &game->input, 1, error);
}

static bool recover(Game *game, ThrongError *error)
{
    for (int attempt = 0; error->code == THRONG_ERROR_CONNECTION && attempt < RETRY_SECONDS;
         attempt++) {
        if (throng_reconnect(game->client, &game->server, error))
            return true;
        sleep(1);
    }
    return false;
}

static void draw(Game *game)
{
    const ThrongFrame *frame = throng_view_frame(game->view);
    ptrdiff_t player = throng_frame_find(frame, game->input.agent);
    ThrongVec2 *at = player < 0 ? NULL : malloc(frame->count * sizeof *at);
    if (!at)
        return;
    throng_view_blend(game->view, (float)((now() - game->frame_time) / FRAME_SECONDS), at);

    char screen[ROWS][COLUMNS];
    memset(screen, ' ', sizeof screen);
    for (size_t i = 0; i < frame->count; i++) {
        int column = (int)(2 * (at[i].x - at[player].x) + COLUMNS / 2.0f);
        int row = (int)(at[player].y - at[i].y + ROWS / 2.0f);
        if (column >= 0 && column < COLUMNS && row >= 0 && row < ROWS)
            screen[row][column] = 'o';
    }
    screen[ROWS / 2][COLUMNS / 2] = '@';
    printf("\033[H%4.1f m to go. W A S D walk, space stands, Q quits.\n", FINISH - at[player].x);
    for (int row = 0; row < ROWS; row++)
        printf("%.*s\n", COLUMNS, screen[row]);
    fflush(stdout);
    game->won = at[player].x >= FINISH;
    free(at);
}

static bool play(Game *game, ThrongError *error)
{
    struct termios cooked = {0};
    bool terminal = tcgetattr(STDIN_FILENO, &cooked) == 0;
    struct termios raw = cooked;
    raw.c_lflag &= ~(tcflag_t)(ICANON | ECHO | ISIG);
    if (terminal)
        tcsetattr(STDIN_FILENO, TCSANOW, &raw);
    printf("\033[2J");

    bool ok = true;
    while (ok && !game->quit && !game->won) {
        read_keys(game);
        ok = catch_up(game, error) || recover(game, error);
        draw(game);
    }
    if (terminal)
        tcsetattr(STDIN_FILENO, TCSANOW, &cooked);
    return ok;
}

int main(int argc, char **argv)
{
    Game game = {.server = throng_client_def()};
    game.server.address = argc > 1 ? argv[1] : NULL;
    ThrongError error;
    game.client = throng_connect(&game.server, &error);
    bool ok = game.client && join(&game, &error) && play(&game, &error);
    if (game.client)
        throng_close_world(game.client, game.world, NULL);
    throng_disconnect(game.client);
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    else if (game.won)
        puts("You are through.");
    return ok ? 0 : 1;
}
