/* How the daemon and its worlds are doing, for get_status and for Prometheus. For the loop thread
 * only. Both show only the worlds that a grant covers. */
#pragma once

#include "daemon/hosting/directory.h"

/* In the text exposition format. The caller frees it. */
Bytes status_as_prometheus(Directory *directory, const Grant *grant);
