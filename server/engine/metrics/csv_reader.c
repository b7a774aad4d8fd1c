/* Trajectory tables as simulators and spreadsheets write them.
 *
 * All that matters in them is ASCII. Any other character becomes '?', unless it is a kind of space
 * or minus sign, so an unknown code page does no harm and no character drops out of a number. */
#include <ctype.h>
#include <string.h>

#include "metrics/track_file.h"

#define TICK_SECONDS 1e-4

enum {
    LINE_BYTE_LIMIT = 1 << 16,
    PREAMBLE_LINE_LIMIT = 100,
};

typedef enum CsvColumn {
    COLUMN_FRAME,
    COLUMN_TIME,
    COLUMN_ID,
    COLUMN_X,
    COLUMN_Y,
    COLUMN_Z,
    COLUMN_RADIUS,
    COLUMN_HEADING_X,
    COLUMN_HEADING_Y,
    COLUMN_COUNT,
} CsvColumn;

/* Compared without case, spaces, hyphens and underscores. The first is used in messages. */
static const char *const COLUMN_NAMES[COLUMN_COUNT][5] = {
    [COLUMN_FRAME] = {"frame", "step", "fr"},
    [COLUMN_TIME] = {"time", "t", "seconds"},
    [COLUMN_ID] = {"id", "agent", "agentid", "pedid"},
    [COLUMN_X] = {"x", "posx"},
    [COLUMN_Y] = {"y", "posy"},
    [COLUMN_Z] = {"z", "posz"},
    [COLUMN_RADIUS] = {"radius"},
    [COLUMN_HEADING_X] = {"headingx"},
    [COLUMN_HEADING_Y] = {"headingy"},
};

/* A space stands for any run of spaces and tabs. */
static const char SEPARATORS[] = ",;\t| ";

static const struct {
    uint32_t character;
    char plain;
} LOOKALIKES[] = {
    {0xFEFF, ' '}, {0x00A0, ' '}, {0x202F, ' '}, {0x200B, ' '}, {0x001A, ' '}, {0x2212, '-'},
};

typedef enum CsvEncoding {
    ENCODING_UNKNOWN,
    ENCODING_BYTES,
    ENCODING_UTF16_LITTLE,
    ENCODING_UTF16_BIG,
} CsvEncoding;

typedef struct CsvReader {
    CsvEncoding encoding;
    uint32_t character; /* being put together */
    int bytes_to_come;
    char line[LINE_BYTE_LIMIT + 1];
    size_t length;
    char last;
    bool quoted;
    unsigned long long line_number, quoted_lines;
    char separator;           /* 0 until the header is found */
    int places[COLUMN_COUNT]; /* counted from 1; 0 for a column that is not there */
    int field_count;
    const char *lacking; /* the column missing from the line that came nearest to being a header */
    int most_columns;
} CsvReader;

/* Cuts the next field off `*rest`, in place, without its quotes and outer spaces. */
static char *next_field(char **rest, char separator)
{
    char *in = *rest;
    if (!in)
        return NULL;
    while (*in == ' ' || (*in == '\t' && separator != '\t'))
        in++;
    char *field = in, *out = in;
    for (bool quoted = false; *in; in++) {
        if (*in == '"')
            quoted = !quoted;
        else if (!quoted && (*in == separator || (separator == ' ' && *in == '\t')))
            break;
        else
            *out++ = *in;
    }
    *rest = *in ? in + 1 : NULL;
    while (out > field && isspace((unsigned char)out[-1]))
        out--;
    *out = '\0';
    return field;
}

/* "Pos_X (m)" and "x/m" are both x. A column in any other unit is not taken for metres. */
static bool is_named(const char *field, const char *name)
{
    for (; *field && !strchr("([/", *field); field++)
        if (!strchr(" _-", *field) && tolower((unsigned char)*field) != *name++)
            return false;
    bool in_base_unit = !*field || (field[1] && strchr("ms", field[1]) && !isalpha(field[2]));
    return !*name && in_base_unit;
}

static int find_columns(CsvReader *reader, char *line, char separator)
{
    memset(reader->places, 0, sizeof reader->places);
    reader->field_count = 0;
    int found = 0;
    for (const char *field; (field = next_field(&line, separator));) {
        reader->field_count++;
        for (CsvColumn column = 0; column < COLUMN_COUNT; column++) {
            for (const char *const *name = COLUMN_NAMES[column]; *name; name++) {
                if (!reader->places[column] && is_named(field, *name)) {
                    reader->places[column] = reader->field_count;
                    found++;
                }
            }
        }
    }
    return found;
}

/* Prefers frames to times, and y to z. Returns the name of a column that is missing, or null. */
static const char *settle_columns(int places[COLUMN_COUNT])
{
    if (places[COLUMN_FRAME])
        places[COLUMN_TIME] = 0;
    if (!places[COLUMN_Y])
        places[COLUMN_Y] = places[COLUMN_Z];
    places[COLUMN_Z] = 0;
    if (!places[COLUMN_FRAME] && !places[COLUMN_TIME])
        return "frame";
    for (CsvColumn column = COLUMN_ID; column <= COLUMN_Y; column++)
        if (!places[column])
            return COLUMN_NAMES[column][0];
    return NULL;
}

static bool fail_without_header(const CsvReader *reader, Error *error)
{
    if (reader->most_columns >= 2)
        return error_set(error, ERROR_INVALID,
                         "the header has no column %s; it needs frame, id, x and y, in metres",
                         reader->lacking);
    return error_set(error, ERROR_INVALID,
                     "it is neither a SteerSuite recording nor a CSV with the header frame,id,x,y");
}

/* Titles and comments may come first, and the header itself may be a comment. */
static bool seek_header(CsvReader *reader, TrackFile *file, const char *line, Error *error)
{
    for (const char *separator = SEPARATORS; *separator && !reader->separator; separator++) {
        char *copy = memory_copy_text(line + strspn(line, "# "));
        int found = find_columns(reader, copy, *separator);
        free(copy);
        const char *lacking = settle_columns(reader->places);
        if (!lacking) {
            reader->separator = *separator;
        } else if (found > reader->most_columns) {
            reader->most_columns = found;
            reader->lacking = lacking;
        }
    }
    file->stamps_are_times = reader->places[COLUMN_TIME] != 0;
    file->stamp_seconds = file->stamps_are_times ? TICK_SECONDS : 0;
    return reader->separator || reader->line_number < PREAMBLE_LINE_LIMIT ||
           fail_without_header(reader, error);
}

/* Where commas do not separate the fields, a comma is a decimal point. */
static bool read_number(const CsvReader *reader, char *field, CsvColumn column, double *number,
                        Error *error)
{
    char *comma = reader->separator == ',' ? NULL : strchr(field, ','), *end;
    if (comma)
        *comma = '.';
    *number = strtod(field, &end);
    if (comma)
        *comma = ',';
    return (end != field && !*end && isfinite(*number)) ||
           error_set(error, ERROR_INVALID, "%s is \"%.40s\", which is not a finite number",
                     COLUMN_NAMES[column][0], field);
}

static bool check_whole(double value, CsvColumn column, uint32_t limit, Error *error)
{
    return (value >= 0 && value < limit && value == floor(value)) ||
           error_set(error, ERROR_INVALID, "%s is %.10g; it must be a whole number from 0 to %u",
                     COLUMN_NAMES[column][0], value, limit - 1);
}

static bool read_fields(const CsvReader *reader, char *line, double values[COLUMN_COUNT],
                        Error *error)
{
    int place = 0;
    for (char *field; (field = next_field(&line, reader->separator));) {
        if (++place > reader->field_count && *field)
            return error_set(error, ERROR_INVALID, "it has more fields than the header's %d",
                             reader->field_count);
        for (CsvColumn column = 0; column < COLUMN_COUNT; column++)
            if (reader->places[column] == place &&
                !read_number(reader, field, column, &values[column], error))
                return false;
    }
    for (CsvColumn column = 0; column < COLUMN_COUNT; column++)
        if (reader->places[column] > place)
            return error_set(error, ERROR_INVALID, "%s is missing", COLUMN_NAMES[column][0]);
    return true;
}

static bool read_row(const CsvReader *reader, TrackFile *file, char *line, Error *error)
{
    double values[COLUMN_COUNT] = {[COLUMN_RADIUS] = NAN};
    if (!read_fields(reader, line, values, error) ||
        !check_whole(values[COLUMN_FRAME], COLUMN_FRAME, UINT32_MAX, error) ||
        !check_whole(values[COLUMN_ID], COLUMN_ID, TRACKS_AGENT_LIMIT, error))
        return false;
    double ticks = round(values[COLUMN_TIME] / TICK_SECONDS);
    if (ticks < 0 || ticks > UINT32_MAX)
        return error_set(error, ERROR_INVALID, "time is %.10g; it must be from 0 to %.0f s",
                         values[COLUMN_TIME], UINT32_MAX * TICK_SECONDS);
    TrackPoint point = {
        .stamp = (uint32_t)(file->stamps_are_times ? ticks : values[COLUMN_FRAME]),
        .id = (uint32_t)values[COLUMN_ID],
        .position = vec((float)values[COLUMN_X], (float)values[COLUMN_Y]),
        .heading = vec((float)values[COLUMN_HEADING_X], (float)values[COLUMN_HEADING_Y]),
        .radius = (float)values[COLUMN_RADIUS],
    };
    return track_file_add(file, &point, error);
}

static bool end_line(CsvReader *reader, TrackFile *file, Error *error)
{
    char *line = reader->line;
    line[reader->length] = '\0';
    reader->length = 0;
    reader->line_number += 1 + reader->quoted_lines;
    reader->quoted_lines = 0;
    if (!reader->separator)
        return seek_header(reader, file, line, error);
    char first = line[strspn(line, ",;\t| \"")];
    return !first || first == '#' || read_row(reader, file, line, error) ||
           error_prefix(error, "line %llu", reader->line_number);
}

static bool take_char(CsvReader *reader, TrackFile *file, char next, Error *error)
{
    bool ends_line = next == '\r' || (next == '\n' && reader->last != '\r');
    reader->last = next;
    if (ends_line && !reader->quoted)
        return end_line(reader, file, error);
    reader->quoted_lines += ends_line;
    if (next == '"' && reader->separator)
        reader->quoted = !reader->quoted;
    if (next == '\r' || next == '\n')
        return true;
    if (reader->length < LINE_BYTE_LIMIT) {
        reader->line[reader->length++] = next;
        return true;
    }
    if (!reader->separator)
        return fail_without_header(reader, error);
    return error_set(error, ERROR_LIMIT, "line %llu: it is over %d bytes, or a quote is left open",
                     reader->line_number + 1, LINE_BYTE_LIMIT);
}

static char to_ascii(uint32_t character)
{
    if ((character >= ' ' && character <= '~') || (character >= '\t' && character <= '\r'))
        return (char)character;
    for (size_t i = 0; i < COUNT_OF(LOOKALIKES); i++)
        if (LOOKALIKES[i].character == character)
            return LOOKALIKES[i].plain;
    return '?';
}

static bool take_utf16(CsvReader *reader, TrackFile *file, uint32_t byte, Error *error)
{
    uint32_t first = reader->character;
    reader->character = byte;
    reader->bytes_to_come = !reader->bytes_to_come;
    uint32_t unit = reader->encoding == ENCODING_UTF16_BIG ? first << 8 | byte : byte << 8 | first;
    return reader->bytes_to_come || take_char(reader, file, to_ascii(unit), error);
}

/* A UTF-8 sequence that breaks off is taken for one character of some code page. */
static bool take_utf8(CsvReader *reader, TrackFile *file, uint32_t byte, Error *error)
{
    if (reader->bytes_to_come && (byte & 0xC0) == 0x80) {
        reader->character = reader->character << 6 | (byte & 0x3F);
        return --reader->bytes_to_come ||
               take_char(reader, file, to_ascii(reader->character), error);
    }
    if (reader->bytes_to_come && !take_char(reader, file, '?', error))
        return false;
    reader->bytes_to_come = (byte >= 0xC0) + (byte >= 0xE0) + (byte >= 0xF0);
    reader->character = byte & (0x3Fu >> reader->bytes_to_come);
    return reader->bytes_to_come || take_char(reader, file, to_ascii(byte), error);
}

static CsvEncoding detect_encoding(const uint8_t *opening, size_t size)
{
    if (size >= 2 && ((opening[0] == 0xFE && opening[1] == 0xFF) || !opening[0]))
        return ENCODING_UTF16_BIG;
    if (size >= 2 && ((opening[0] == 0xFF && opening[1] == 0xFE) || !opening[1]))
        return ENCODING_UTF16_LITTLE;
    return ENCODING_BYTES;
}

static bool csv_feed(void *state, TrackFile *file, const uint8_t *bytes, size_t size, Error *error)
{
    CsvReader *reader = state;
    if (reader->encoding == ENCODING_UNKNOWN)
        reader->encoding = detect_encoding(bytes, size);
    for (size_t i = 0; i < size; i++)
        if (!(reader->encoding == ENCODING_BYTES ? take_utf8(reader, file, bytes[i], error)
                                                 : take_utf16(reader, file, bytes[i], error)))
            return false;
    return true;
}

static bool csv_finish(void *state, TrackFile *file, Error *error)
{
    CsvReader *reader = state;
    if (reader->quoted)
        return error_set(error, ERROR_INVALID, "line %llu: a quote is left open",
                         reader->line_number + 1);
    return end_line(reader, file, error) &&
           (reader->separator || fail_without_header(reader, error));
}

const TrackFormat CSV_FORMAT = {sizeof(CsvReader), csv_feed, csv_finish};
