/* Steers a rig, and measures what came of it. For tests and benchmarks. */
#ifndef TESTS_STEERING_MEASURES_H
#define TESTS_STEERING_MEASURES_H

#include "tests/unit/support/server_rig.h"

/* The engines that can be steered. */
extern const char *const steerable_engines[2];

/* A mono rig whose voice "main" plays the file with that engine, from the time 0 on. All such
 * rigs share a cache, so that each file is analysed once. */
Rig *rig_steered(const char *path, const char *engine, int rate_hz);

typedef struct {
    double start_s;
    double end_s;
} Stretch;

/* The share of the output's time `when` for which its grains played `where` in their file. */
double share_played(const Rig *rig, Stretch when, Stretch where);

/* With a new voice for each seed, requires region "goal" from 6 s on. Returns the mean distance
 * between the output's MFCCs just before the entry and just after it, in dB. */
double mean_entry_distance_db(Rig *rig, const char *engine, double anticipation, int seeds);

#endif
