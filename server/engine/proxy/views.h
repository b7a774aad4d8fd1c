/* The views of a world, indexed by place.
 *
 * Around each view lies its zone, in which agents are steered. A zone has some slack, so that a
 * moving view needs a new zone only now and then. No answer depends on the order of the index,
 * which can be rebuilt from the views alone. */
#pragma once

#include "base/memory.h"
#include "space/cells.h"

typedef struct View {
    uint32_t id;
    Box box, zone;
} View;

typedef ARRAY(View) ViewList;

/* Empty when zeroed. */
typedef struct Views {
    ViewList all;      /* by rising id */
    ViewList *squares; /* copies, on a table that wraps around; then the oversize views */
} Views;

void views_free(Views *views);

/* Null if there is none. Valid until the next change. */
const View *views_find(const Views *views, uint32_t id);

/* The view with a new box, and a zone that reaches at least `margin` beyond it. */
View views_with_zone(const Views *views, uint32_t id, Box box, float margin);

/* Adds the view, or replaces the view with its id. */
void views_put(Views *views, const View *view);
void views_drop(Views *views, uint32_t id);

/* Whether a point is in a view itself. */
bool views_contain(const Views *views, Vec2 point);

/* Whether a zone lies within `reach` of a point, along each axis. */
bool views_near(const Views *views, Vec2 point, float reach);

/* The share of a segment that lies before the zone, or before the first of all zones. INFINITY if
 * it meets none. */
float zone_entry(Box zone, Vec2 from, Vec2 to);
float views_entry(const Views *views, Vec2 from, Vec2 to);
