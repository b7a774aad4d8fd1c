#include "cli/formats/rec.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <unistd.h>

#define REC_MAGIC       0x0f8c2951u
#define REC_VERSION     2
#define DEFAULT_RADIUS  0.5f /* m */
#define OBSTACLE_HEIGHT 1.0f /* m */

/* The structs below are the file's layout. SteerSuite's ground is x, z. */

typedef struct RecHeader {
    uint32_t magic, version;
    uint32_t header_size, camera_list_size, obstacle_list_size, frame_size, frame_table_size;
    uint32_t camera_count, obstacle_count, agent_count, frame_count;
    float seconds;
    uint32_t name_offset, camera_offset, obstacle_offset, frame_table_offset, first_frame_offset;
} RecHeader;

typedef struct RecAgent {
    uint8_t enabled, padding[3];
    float position[3], direction[3], goal[3], radius;
} RecAgent;

typedef struct RecObstacle {
    float xmin, xmax, ymin, ymax, zmin, zmax;
} RecObstacle;

typedef struct RecFrameEntry {
    float time, step;
    uint32_t offset;
} RecFrameEntry;

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the format is little-endian");
static_assert(sizeof(RecHeader) == 68 && sizeof(RecAgent) == 44, "the format has no padding");

/* In the temporary file, a frame is a count and that many BufferedAgents. */
typedef struct BufferedAgent {
    uint32_t id;
    ThrongVec2 position, heading;
    float radius;
} BufferedAgent;

static bool fail_on_buffer(void)
{
    return fail("--rec: cannot use a temporary file (see TMPDIR): %s", strerror(errno));
}

static bool check_size(uint64_t size, const Rec *rec)
{
    return size <= UINT32_MAX ||
           fail("--rec: %u frames of %u agents pass the format's limit of 4 GiB; "
                "use --csv or fewer --frames",
                rec->frame_count, rec->agent_count);
}

bool rec_open(Rec *rec)
{
    *rec = (Rec){0};
    const char *folder = getenv("TMPDIR");
    char *path = format_text("%s/throng-rec-XXXXXX", folder && *folder ? folder : "/tmp");
    int descriptor = mkostemp(path, O_CLOEXEC);
    if (descriptor >= 0) {
        unlink(path);
        rec->buffer = fdopen(descriptor, "w+");
    }
    free(path);
    return rec->buffer || fail_on_buffer();
}

void rec_close(Rec *rec)
{
    if (rec->buffer)
        fclose(rec->buffer);
}

bool rec_add_frame(Rec *rec, const ThrongFrame *frame)
{
    uint32_t count = frame->count;
    if (frame->number < rec->frame_count)
        return true;
    if (count > 0 && frame->ids[count - 1] >= rec->agent_count)
        rec->agent_count = frame->ids[count - 1] + 1;
    uint64_t skipped = frame->number - rec->frame_count;
    rec->frame_count = frame->number + 1;
    if (!check_size((frame->number + 1) * rec->agent_count * sizeof(RecAgent), rec))
        return false;

    for (const uint32_t no_agents = 0; skipped > 0; skipped--)
        fwrite_unlocked(&no_agents, sizeof no_agents, 1, rec->buffer);
    fwrite_unlocked(&count, sizeof count, 1, rec->buffer);
    for (size_t i = 0; i < count; i++) {
        BufferedAgent row = {frame->ids[i], frame->positions[i], frame->headings[i],
                             frame->radii[i]};
        if (isnan(row.radius)) /* unknown in a run that was cut off */
            row.radius = DEFAULT_RADIUS;
        fwrite_unlocked(&row, sizeof row, 1, rec->buffer);
    }
    return !ferror(rec->buffer) || fail_on_buffer();
}

static bool lay_out(RecHeader *header, const Rec *rec, const SceneInfo *scene, float frame_seconds)
{
    uint64_t first_frame = sizeof *header + (strlen(scene->name) / 4 + 1) * 4;
    uint64_t frame_size = (uint64_t)rec->agent_count * sizeof(RecAgent);
    uint64_t obstacles = first_frame + frame_size * rec->frame_count;
    uint64_t frame_table = obstacles + scene->obstacle_count * sizeof(RecObstacle);
    uint64_t end = frame_table + (uint64_t)rec->frame_count * sizeof(RecFrameEntry);
    *header = (RecHeader){
        .magic = REC_MAGIC,
        .version = REC_VERSION,
        .header_size = sizeof *header,
        .obstacle_list_size = frame_table - obstacles,
        .frame_size = frame_size,
        .frame_table_size = end - frame_table,
        .obstacle_count = scene->obstacle_count,
        .agent_count = rec->agent_count,
        .frame_count = rec->frame_count,
        .seconds = rec->frame_count ? (rec->frame_count - 1) * frame_seconds : 0,
        .name_offset = sizeof *header,
        .camera_offset = obstacles,
        .obstacle_offset = obstacles,
        .frame_table_offset = frame_table,
        .first_frame_offset = first_frame,
    };
    return check_size(end, rec);
}

static bool write_name(Output *output, const char *name)
{
    static const char padding[4];
    size_t length = strlen(name);
    return output_write(output, name, length) && output_write(output, padding, 4 - length % 4);
}

/* For frames without headings: the direction of the agent's move, or at first of its goal. */
static ThrongVec2 heading_of_move(const RecAgent *before, ThrongVec2 position, ThrongVec2 goal)
{
    bool seen = before->radius > 0;
    ThrongVec2 from = seen ? (ThrongVec2){before->position[0], before->position[2]} : position;
    ThrongVec2 to = seen ? position : goal;
    float length = hypotf(to.x - from.x, to.y - from.y);
    if (length > 0)
        return (ThrongVec2){(to.x - from.x) / length, (to.y - from.y) / length};
    return seen ? (ThrongVec2){before->direction[0], before->direction[2]} : (ThrongVec2){1, 0};
}

/* An agent that has gone keeps its last state, disabled. */
static bool read_frame(Rec *rec, const SceneInfo *scene, RecAgent *agents)
{
    for (size_t id = 0; id < rec->agent_count; id++)
        agents[id].enabled = false;
    uint32_t count;
    if (fread_unlocked(&count, sizeof count, 1, rec->buffer) != 1)
        return fail_on_buffer();
    for (BufferedAgent row; count > 0; count--) {
        if (fread_unlocked(&row, sizeof row, 1, rec->buffer) != 1)
            return fail_on_buffer();
        ThrongVec2 goal = row.position;
        scene_goal(scene, row.id, &goal);
        if (row.heading.x == 0 && row.heading.y == 0)
            row.heading = heading_of_move(&agents[row.id], row.position, goal);
        agents[row.id] = (RecAgent){.enabled = true,
                                    .position = {row.position.x, 0, row.position.y},
                                    .direction = {row.heading.x, 0, row.heading.y},
                                    .goal = {goal.x, 0, goal.y},
                                    .radius = row.radius};
    }
    return true;
}

static bool write_frames(Rec *rec, Output *output, const SceneInfo *scene)
{
    RecAgent *agents = NEW(RecAgent, rec->agent_count);
    bool ok = fseek(rec->buffer, 0, SEEK_SET) == 0 || fail_on_buffer();
    for (uint32_t frame = 0; ok && frame < rec->frame_count; frame++)
        ok = read_frame(rec, scene, agents) &&
             output_write(output, agents, rec->agent_count * sizeof *agents);
    free(agents);
    return ok;
}

static bool is_upright_box(const ThrongShape *shape)
{
    for (size_t i = 0; i < shape->vertex_count; i++) {
        ThrongVec2 from = shape->vertices[i], to = shape->vertices[(i + 1) % shape->vertex_count];
        if (from.x != to.x && from.y != to.y)
            return false;
    }
    return shape->vertex_count == 4;
}

static bool write_obstacles(Output *output, const SceneInfo *scene)
{
    size_t misshapen = 0;
    for (size_t i = 0; i < scene->obstacle_count; i++) {
        ThrongBox box = box_of_shape(&scene->obstacles[i]);
        RecObstacle obstacle = {box.min.x, box.max.x, 0, OBSTACLE_HEIGHT, box.min.y, box.max.y};
        if (!output_write(output, &obstacle, sizeof obstacle))
            return false;
        misshapen += !is_upright_box(&scene->obstacles[i]);
    }
    if (misshapen > 0)
        warning("a .rec file holds only axis-aligned boxes, so it has the bounding box of %zu "
                "obstacle%s; score it with --scenario",
                misshapen, plural(misshapen));
    return true;
}

static bool write_frame_table(Output *output, const RecHeader *header, float frame_seconds)
{
    for (uint32_t frame = 0; frame < header->frame_count; frame++) {
        RecFrameEntry entry = {.time = frame * frame_seconds,
                               .step = frame + 1 < header->frame_count ? frame_seconds : 0,
                               .offset = header->first_frame_offset + frame * header->frame_size};
        if (!output_write(output, &entry, sizeof entry))
            return false;
    }
    return true;
}

bool rec_write(Rec *rec, Output *output, const SceneInfo *scene, float frame_seconds)
{
    RecHeader header;
    return lay_out(&header, rec, scene, frame_seconds) &&
           output_write(output, &header, sizeof header) && write_name(output, scene->name) &&
           write_frames(rec, output, scene) && write_obstacles(output, scene) &&
           write_frame_table(output, &header, frame_seconds);
}
