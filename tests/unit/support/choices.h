/* Judges the grains that an engine chose under a Driver. */
#ifndef TESTS_CHOICES_H
#define TESTS_CHOICES_H

#include "tests/unit/support/engine_driver.h"
#include "tests/unit/support/known_sounds.h"
#include "tests/unit/support/support.h"

/* Drops the sound's reference. */
Driver *driver_over(const TxEngineClass *class, TxBuffer *sound);

/* Of a choice, in seconds of the corpus. */
double start_s(const TxChoice *choice);
double end_s(const TxChoice *choice);
/* How many of the grains pass that moment of the corpus. */
int times_heard(const Driver *driver, double time_s);

/* Fails unless each grain keeps all that engine.h promises of a choice. */
void check_choices(const Driver *driver);

#endif
