/* Answers any request for a route or a path: moves a start or a goal off the walls, settles for the
 * nearest point when the goal is cut off, and picks a place to wait behind a blockade. */
#pragma once

#include "nav/nav_data.h"

void plan_route(const NavData *nav, NavScratch *scratch, const RouteRequest *request, Route *route);

/* The path's points lie in the scratch. */
Path plan_path(const NavData *nav, NavScratch *scratch, const RouteRequest *request);
