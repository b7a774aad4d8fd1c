/* Forwards to storage/jobs/queue.h, until its users include that. */
#pragma once

#include "storage/archive.h"
#include "storage/jobs/queue.h"

#define Outcome           JobOutcome
#define Sweep             SweepRecord
#define Assignment        JobAssignment
#define queue_land        queue_complete
#define queue_take_over   queue_acquire
#define queue_hand_over   queue_release
#define queue_still_wants queue_job_is_open
#define queue_is_open     queue_sweep_is_open
#define queue_put_back    queue_requeue
#define queue_lose        queue_mark_lost
#define queue_recall      queue_requeue_sent
#define QUEUE_COUNT_MOST  QUEUE_COUNT_LIMIT
