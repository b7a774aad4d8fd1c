/* What the benchmarks share. */
#include "measure.h"

#include <dirent.h>
#include <errno.h>
#include <malloc.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    LINE_BYTES = 256
};

static double resident_at_reset;

void figure_add(Figure *figure, double value)
{
    int place = figure->count++;
    for (; place > 0 && figure->values[place - 1] > value; place--)
        figure->values[place] = figure->values[place - 1];
    figure->values[place] = value;
}

double figure_median(const Figure *figure)
{
    return (figure->values[(figure->count - 1) / 2] + figure->values[figure->count / 2]) / 2;
}

FigureText figure_text(const Figure *figure, int decimals)
{
    FigureText result = {"-"};
    if (figure->count > 0)
        snprintf(result.text, sizeof result.text, "%.*f (%.*f to %.*f)", decimals,
                 figure_median(figure), decimals, figure->values[0], decimals,
                 figure->values[figure->count - 1]);
    return result;
}

static double read_clock(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

double cpu_seconds(void)
{
    return read_clock(CLOCK_PROCESS_CPUTIME_ID);
}

double thread_cpu_seconds(void)
{
    return read_clock(CLOCK_THREAD_CPUTIME_ID);
}

/* The rest of the line "KEY: ..." of a file under /proc, or null. */
static const char *read_field(const char *path, const char *key, char line[LINE_BYTES])
{
    FILE *file = fopen(path, "r");
    if (!file)
        return NULL;
    const char *colon = NULL;
    while (!colon && fgets(line, LINE_BYTES, file))
        colon = strncmp(line, key, strlen(key)) == 0 ? strchr(line, ':') : NULL;
    fclose(file);
    if (!colon)
        return NULL;
    line[strcspn(line, "\n")] = '\0';
    return colon + 1 + strspn(colon + 1, " \t");
}

static double status_bytes(const char *key)
{
    char line[LINE_BYTES];
    const char *kilobytes = read_field("/proc/self/status", key, line);
    return kilobytes ? 1024 * strtod(kilobytes, NULL) : NAN;
}

void peak_memory_reset(void)
{
    /* Otherwise what an earlier case freed would be used again unseen. */
    malloc_trim(0);
    FILE *file = fopen("/proc/self/clear_refs", "w");
    if (file)
        fputs("5", file); /* proc(5): resets VmHWM */
    resident_at_reset = file && fclose(file) == 0 ? status_bytes("VmRSS") : NAN;
}

double peak_memory_bytes(void)
{
    return status_bytes("VmHWM") - resident_at_reset;
}

Folder folder_create(void)
{
    Folder folder = {"/tmp/throng-bench-XXXXXX"};
    if (!mkdtemp(folder.path))
        bench_fail("cannot make %s: %s", folder.path, strerror(errno));
    return folder;
}

void folder_remove(const Folder *folder)
{
    DIR *listing = opendir(folder->path);
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));)
        unlinkat(dirfd(listing), entry->d_name, 0);
    closedir(listing);
    rmdir(folder->path);
}

void bench_print_machine(void)
{
    char line[LINE_BYTES];
    const char *processor = read_field("/proc/cpuinfo", "model name", line);
    double load = NAN;
    getloadavg(&load, 1);
    printf("throng %s on %s, %ld cores, load %.1f. Figures are medians (least to most).\n",
           THRONG_VERSION, processor ? processor : "an unnamed processor",
           sysconf(_SC_NPROCESSORS_ONLN), load);
}

void bench_fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    exit(EXIT_FAILURE);
}

poptContext bench_parse(int argc, const char **argv, const struct poptOption *options,
                        const char *usage)
{
    setvbuf(stdout, NULL, _IOLBF, 0);
    poptContext context = poptGetContext(NULL, argc, argv, options, 0);
    poptSetOtherOptionHelp(context, usage);
    int code = poptGetNextOpt(context);
    if (code < -1)
        bench_fail("%s: %s", poptBadOption(context, 0), poptStrerror(code));
    return context;
}

void bench_require_range(const char *option, long value, long low, long high)
{
    if (value < low || value > high)
        bench_fail("%s must be from %ld to %ld", option, low, high);
}

static bool read_scenario_file(Scenario *scenario, const char *name, FILE *file, uint64_t seed,
                               Error *error)
{
    ARRAY(char) content = {0};
    for (int byte; (byte = getc(file)) != EOF;)
        ARRAY_PUSH(&content, (char)byte);
    bool ok = scenario_read(scenario, name, content.items, content.count, seed, error);
    ARRAY_FREE(&content);
    return ok;
}

Scenario bench_load_scenario(const char *name, uint64_t seed)
{
    Scenario scenario = {0};
    Error error;
    FILE *file = fopen(name, "rb");
    bool ok = file ? read_scenario_file(&scenario, name, file, seed, &error)
                   : scenario_builtin(&scenario, name, seed, &error);
    if (file)
        fclose(file);
    if (!ok)
        bench_fail("%s", error.message);
    return scenario;
}
