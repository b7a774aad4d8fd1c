#include "cli/variants.h"

#include "cli/report.h"

enum {
    VARIANT_LIMIT = 256
};

static size_t count_choices(const char *list)
{
    size_t count = 1;
    for (; list && *list; list++)
        count += *list == ',';
    return count;
}

/* Takes the next digit of a number whose digits each pick from one list. The caller frees it. */
static char *choose(const char *list, size_t *number)
{
    size_t count = count_choices(list);
    for (size_t skipped = 0; skipped < *number % count; skipped++)
        list = strchr(list, ',') + 1;
    *number /= count;
    return format_text("%.*s", (int)strcspn(list, ","), list);
}

static void extend_label(Variant *variant, const char *word)
{
    char *longer = format_text("%s%s%s", variant->label, *variant->label ? " " : "", word);
    free(variant->label);
    variant->label = longer;
}

static Variant make_variant(const Options *options, size_t number)
{
    Variant variant = {.steering = options->steering ? choose(options->steering, &number) : NULL};
    variant.label = format_text("%s", variant.steering ? variant.steering : "");
    for (size_t i = 0; i < options->settings.count; i++) {
        const char *given = options->settings.items[i], *values = strchr(given, '=') + 1;
        char *value = choose(values, &number);
        char *setting = format_text("%.*s%s", (int)(values - given), given, value);
        free(value);
        texts_append(&variant.settings, setting);
        if (count_choices(values) > 1)
            extend_label(&variant, setting);
    }
    return variant;
}

bool variants_list(Variants *variants, const Options *options)
{
    *variants = (Variants){0};
    size_t count = count_choices(options->steering);
    for (size_t i = 0; i < options->settings.count && count <= VARIANT_LIMIT; i++)
        count *= count_choices(strchr(options->settings.items[i], '='));
    if (count > VARIANT_LIMIT)
        return fail("--steering and --set make more than %d combinations", VARIANT_LIMIT);
    *variants = (Variants){NEW(Variant, count), count};
    for (size_t i = 0; i < count; i++)
        variants->items[i] = make_variant(options, i);
    return true;
}

void variants_free(Variants *variants)
{
    for (size_t i = 0; i < variants->count; i++) {
        free(variants->items[i].label);
        free(variants->items[i].steering);
        texts_free(&variants->items[i].settings);
    }
    free(variants->items);
}
