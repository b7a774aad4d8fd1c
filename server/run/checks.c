#include "run/checks.h"

#include "agent/agent.h"
#include "base/utf8.h"

bool check_view(const Box *view, Error *error)
{
    if (!view)
        return error_set(error, ERROR_INVALID, "the view is missing");
    if (!isfinite(view->min.x) || !isfinite(view->min.y) || !isfinite(view->max.x) ||
        !isfinite(view->max.y))
        return error_set(error, ERROR_INVALID, "the view's corners must be finite");
    return (view->min.x <= view->max.x && view->min.y <= view->max.y) ||
           error_set(error, ERROR_INVALID, "the view's minimum is past its maximum");
}

bool check_radius(float radius, Error *error)
{
    return radius == 0 || (radius >= AGENT_RADIUS_MIN && radius <= AGENT_RADIUS_MAX) ||
           error_set(error, ERROR_INVALID, "radius must be from %g to %g m, not %g",
                     AGENT_RADIUS_MIN, AGENT_RADIUS_MAX, radius);
}

char *utf8_copy(Arena *arena, const char *text)
{
    char *copy = arena_copy_text(arena, text ? text : "");
    for (char *at = copy; *at;) {
        size_t size = utf8_character_size(at);
        if (size == 0)
            *at++ = '?';
        at += size;
    }
    return copy;
}
