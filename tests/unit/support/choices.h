/* Judges the grains that an engine chose on a stroll. */
#ifndef TESTS_CHOICES_H
#define TESTS_CHOICES_H

#include "tests/unit/support/scenery.h"
#include "tests/unit/support/stroll.h"
#include "tests/unit/support/support.h"

/* Drops the sound's reference. */
Stroll *stroll_over(const TxEngineClass *class, TxBuffer *sound);

/* Of a choice, in seconds of the corpus. */
double start_s(const TxChoice *choice);
double end_s(const TxChoice *choice);
/* How many of the grains pass that moment of the corpus. */
int times_heard(const Stroll *stroll, double time_s);

/* Fails unless each grain keeps all that engine.h promises of a choice. */
void check_choices(const Stroll *stroll);

#endif
