/* What every unit test needs: cmocka, a scratch folder, and sound files to put in it. */
#ifndef TESTS_SUPPORT_H
#define TESTS_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/buffer.h"
#include "base/error.h"
#include "dsp/vector.h"

#include <stdlib.h>

/* Unlike cmocka's own assertions, these show the analyser that a failure does not return. */
#define require(condition) \
    ((condition) ? (void)0 : (_assert_true(0, #condition, __FILE__, __LINE__), abort()))
#define assert_near(value, expected, tolerance)                                                \
    check_between(value, (expected) - (tolerance), (expected) + (tolerance), #value, __FILE__, \
                  __LINE__)
#define assert_between(value, low, high) check_between(value, low, high, #value, __FILE__, __LINE__)
#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)

void check_between(double value, double low, double high, const char *name, const char *file,
                   int line);
void check_contains(const char *text, const char *part, const char *file, int line);

/* A path in a folder of this process's own. The folder and the string last until it exits. */
const char *scratch_path(const char *name);

/* A path in the source tree, which TEXTURED_SOURCE names, or else in the working directory. */
const char *source_path(const char *name);
/* The text of a file in tests/samples, to be freed with free(). */
char *read_sample(const char *name);

/* Each writes a file of that name in the scratch folder and returns its path. */
const char *write_text(const char *name, const char *text);
const char *write_sound(const char *name, const TxBuffer *sound); /* float WAV */

/* With one reference. Each channel of the noise is independent, white and Gaussian. */
TxBuffer *make_sine(double hz, double amplitude, double seconds, int rate_hz);
TxBuffer *make_noise(int channels, double rms, double seconds, int rate_hz, uint64_t seed);

/* Objects that are made from now on take this path, if the processor has it. */
void use_vector_path(TxVectorPath path);

double rms_of(const float *samples, TxFrames count);
/* The amplitude of one frequency, through a Blackman-Harris window. */
double amplitude_at(const float *samples, TxFrames count, double hz, int rate_hz);

#endif
