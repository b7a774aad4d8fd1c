/* SteerSuite recordings, version 2. The header gives each section's offset and count, so the file
 * is read as a stream of fixed records, wherever the sections lie. The ground is x, z. */
#include <string.h>
#include <sys/param.h>

#include "metrics/track_file.h"

#define GOAL_REACH 0.65f /* m: the 0.5 of a point goal, and a last move that goes unrecorded */

enum {
    REC_VERSION = 2,
    OBSTACLE_LIMIT = 500000,
    NAME_BYTES = 128,
};

/* Places in a record, counted in fields of four bytes. */
typedef enum HeaderField {
    HEADER_VERSION = 1,
    HEADER_FRAME_SIZE = 5,
    HEADER_OBSTACLES = 8,
    HEADER_AGENTS,
    HEADER_FRAMES,
    HEADER_NAME_OFFSET = 12,
    HEADER_OBSTACLE_OFFSET = 14,
    HEADER_TABLE_OFFSET,
    HEADER_FRAME_OFFSET,
    HEADER_FIELDS,
} HeaderField;

enum {
    AGENT_POSITION = 1,
    AGENT_DIRECTION = 4,
    AGENT_GOAL = 7,
    AGENT_RADIUS = 10,
    AGENT_FIELDS,
    OBSTACLE_FIELDS = 6,
    TABLE_FIELDS = 3,
};

typedef struct RecReader RecReader;

typedef struct RecSection {
    const char *name;
    uint64_t offset, count;
    size_t record_bytes;
    bool (*read)(RecReader *reader, TrackFile *file, uint64_t index, Error *error);
} RecSection;

struct RecReader {
    uint64_t offset;        /* of the next byte */
    RecSection sections[5]; /* by offset, the header first */
    size_t section_count, section;
    uint64_t index; /* of the record being gathered */
    uint8_t record[4 * HEADER_FIELDS];
    size_t gathered;
    uint32_t agents, frames;
    float first_time;
    char name[NAME_BYTES + 1];
};

static uint32_t word_at(const uint8_t *record, size_t field)
{
    const uint8_t *bytes = record + 4 * field;
    return bytes[0] | bytes[1] << 8 | bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static float float_at(const uint8_t *record, size_t field)
{
    uint32_t word = word_at(record, field);
    float value;
    memcpy(&value, &word, sizeof value);
    return value;
}

static Vec2 ground_at(const uint8_t *record, size_t field)
{
    return vec(float_at(record, field), float_at(record, field + 2));
}

/* The file names no encoding, so only printable ASCII is kept as it is. */
static bool read_name(RecReader *reader, TrackFile *file, uint64_t index, Error *error)
{
    (void)error;
    uint8_t byte = reader->record[0];
    reader->name[index] = (char)(!byte || (byte >= ' ' && byte <= '~') ? byte : '?');
    file->case_name = reader->name;
    return true;
}

/* SteerSuite disables an agent that finishes. An agent in the last frame must be at its goal. */
static bool read_agent(RecReader *reader, TrackFile *file, uint64_t index, Error *error)
{
    const uint8_t *record = reader->record;
    TrackPoint point = {
        .stamp = (uint32_t)(index / reader->agents),
        .id = (uint32_t)(index % reader->agents),
        .position = ground_at(record, AGENT_POSITION),
        .heading = ground_at(record, AGENT_DIRECTION),
        .radius = float_at(record, AGENT_RADIUS),
    };
    if (point.stamp == 0)
        ARRAY_PUSH(&file->arrived, false);
    if (!record[0])
        return true;
    if (isnan(point.radius))
        point.radius = 0;
    float to_goal = vec_distance(point.position, ground_at(record, AGENT_GOAL));
    file->arrived.items[point.id] =
        point.stamp + 1 < reader->frames || to_goal <= GOAL_REACH + maxf(point.radius - 0.5f, 0);
    return track_file_add(file, &point, error) ||
           error_prefix(error, "frame %u, agent %u", point.stamp, point.id);
}

static bool read_obstacle(RecReader *reader, TrackFile *file, uint64_t index, Error *error)
{
    float x0 = float_at(reader->record, 0), x1 = float_at(reader->record, 1);
    float y0 = float_at(reader->record, 4), y1 = float_at(reader->record, 5);
    const Vec2 corners[] = {{x0, y0}, {x1, y0}, {x1, y1}, {x0, y1}};
    Shape box = {.vertex_count = COUNT_OF(corners)};
    box.vertices = memcpy(ARENA_NEW(&file->arena, Vec2, box.vertex_count), corners, sizeof corners);
    ARRAY_PUSH(&file->obstacles, box);
    return shape_check(&box, error) || error_prefix(error, "obstacle %u", (uint32_t)index);
}

/* The frame time is the mean step, to the microsecond, which drops the stamps' rounding. */
static bool read_time(RecReader *reader, TrackFile *file, uint64_t index, Error *error)
{
    (void)error;
    float time = float_at(reader->record, 0);
    if (index == 0)
        reader->first_time = time;
    else if (time > reader->first_time && isfinite(time))
        file->stamp_seconds = round((time - reader->first_time) * 1e6 / (double)index) / 1e6;
    return true;
}

static bool check_header(const uint8_t *header, Error *error)
{
    uint32_t version = word_at(header, HEADER_VERSION), agents = word_at(header, HEADER_AGENTS);
    uint32_t frame_size = word_at(header, HEADER_FRAME_SIZE);
    if (version != REC_VERSION)
        return error_set(error, ERROR_INVALID, "it is a recording of version %u; only %d is read",
                         version, REC_VERSION);
    if (agents > TRACKS_AGENT_LIMIT || word_at(header, HEADER_OBSTACLES) > OBSTACLE_LIMIT)
        return error_set(error, ERROR_LIMIT, "a recording may have %u agents and %d obstacles",
                         TRACKS_AGENT_LIMIT, OBSTACLE_LIMIT);
    return frame_size == agents * 4 * AGENT_FIELDS ||
           error_set(error, ERROR_INVALID, "the header's frame size, %u, does not fit %u agents",
                     frame_size, agents);
}

static void add_section(RecReader *reader, RecSection section)
{
    if (section.count == 0)
        return;
    size_t at = reader->section_count++;
    for (; at > 1 && reader->sections[at - 1].offset > section.offset; at--)
        reader->sections[at] = reader->sections[at - 1];
    reader->sections[at] = section;
}

static bool read_header(RecReader *reader, TrackFile *file, uint64_t index, Error *error)
{
    (void)file, (void)index;
    const uint8_t *header = reader->record;
    if (!check_header(header, error))
        return false;
    reader->agents = word_at(header, HEADER_AGENTS);
    reader->frames = word_at(header, HEADER_FRAMES);
    add_section(reader, (RecSection){"frames", word_at(header, HEADER_FRAME_OFFSET),
                                     (uint64_t)reader->frames * reader->agents, 4ul * AGENT_FIELDS,
                                     read_agent});
    add_section(reader, (RecSection){"obstacles", word_at(header, HEADER_OBSTACLE_OFFSET),
                                     word_at(header, HEADER_OBSTACLES), 4ul * OBSTACLE_FIELDS,
                                     read_obstacle});
    add_section(reader, (RecSection){"frame table", word_at(header, HEADER_TABLE_OFFSET),
                                     reader->frames, 4ul * TABLE_FIELDS, read_time});

    /* The name runs up to whatever follows it. */
    uint64_t name = word_at(header, HEADER_NAME_OFFSET), next = reader->sections[1].offset;
    if (name >= sizeof reader->record && name < next)
        add_section(reader, (RecSection){"name", name, MIN(next - name, NAME_BYTES), 1, read_name});
    return true;
}

static bool finish_record(RecReader *reader, TrackFile *file, Error *error)
{
    const RecSection *section = &reader->sections[reader->section];
    reader->gathered = 0;
    if (!section->read(reader, file, reader->index, error))
        return false;
    if (++reader->index < section->count)
        return true;
    reader->index = 0;
    return ++reader->section == reader->section_count || section[1].offset >= reader->offset ||
           error_set(error, ERROR_INVALID, "the header puts the %s inside the %s", section[1].name,
                     section->name);
}

static bool rec_feed(void *state, TrackFile *file, const uint8_t *bytes, size_t size, Error *error)
{
    RecReader *reader = state;
    if (reader->section_count == 0)
        add_section(reader, (RecSection){"header", 0, 1, sizeof reader->record, read_header});
    while (size > 0 && reader->section < reader->section_count) {
        const RecSection *section = &reader->sections[reader->section];
        size_t taken;
        if (reader->offset < section->offset) {
            taken = MIN(section->offset - reader->offset, size);
        } else {
            taken = MIN(section->record_bytes - reader->gathered, size);
            memcpy(reader->record + reader->gathered, bytes, taken);
            reader->gathered += taken;
        }
        reader->offset += taken;
        bytes += taken;
        size -= taken;
        if (reader->gathered == section->record_bytes && !finish_record(reader, file, error))
            return false;
    }
    return true;
}

static bool rec_finish(void *state, TrackFile *file, Error *error)
{
    (void)file;
    const RecReader *reader = state;
    return reader->section == reader->section_count ||
           error_set(error, ERROR_INVALID, "it is cut short in its %s, after %llu bytes",
                     reader->sections[reader->section].name, (unsigned long long)reader->offset);
}

const TrackFormat REC_FORMAT = {sizeof(RecReader), rec_feed, rec_finish};
