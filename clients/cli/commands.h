/* The commands. Each reports its own failure on standard error and then returns false. */
#pragma once

#include "cli/daemon.h"

bool command_run(Daemon *daemon, const Options *options);
bool command_scenarios(Daemon *daemon, const Options *options);
bool command_bench(Daemon *daemon, const Options *options);
bool command_score(Daemon *daemon, const Options *options);
bool command_path(Daemon *daemon, const Options *options);
bool command_calibrate(Daemon *daemon, const Options *options);
bool command_inspect(Daemon *daemon, const Options *options);

bool command_create(Daemon *daemon, const Options *options);
bool command_fork(Daemon *daemon, const Options *options);
bool command_worlds(Daemon *daemon, const Options *options);
bool command_pause(Daemon *daemon, const Options *options);
bool command_resume(Daemon *daemon, const Options *options);
bool command_step(Daemon *daemon, const Options *options);
bool command_close(Daemon *daemon, const Options *options);
bool command_order(Daemon *daemon, const Options *options);
bool command_watch(Daemon *daemon, const Options *options);
bool command_assign(Daemon *daemon, const Options *options);
bool command_status(Daemon *daemon, const Options *options);
bool command_token(Daemon *daemon, const Options *options);

bool command_submit(Daemon *daemon, const Options *options);
bool command_jobs(Daemon *daemon, const Options *options);
bool command_wait(Daemon *daemon, const Options *options);
bool command_cancel(Daemon *daemon, const Options *options);
bool command_results(Daemon *daemon, const Options *options);

bool command_runs(Daemon *daemon, const Options *options);
bool command_export(Daemon *daemon, const Options *options);
bool command_replay(Daemon *daemon, const Options *options);
bool command_query(Daemon *daemon, const Options *options);
bool command_show(Daemon *daemon, const Options *options);
bool command_compare(Daemon *daemon, const Options *options);
bool command_plot(Daemon *daemon, const Options *options);
bool command_import(Daemon *daemon, const Options *options);
bool command_delete(Daemon *daemon, const Options *options);
bool command_backup(Daemon *daemon, const Options *options);
bool command_play(Daemon *daemon, const Options *options);
bool command_seek(Daemon *daemon, const Options *options);
