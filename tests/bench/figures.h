/* How a benchmark in C measures and prints. figures.py is its twin for scripts. */
#ifndef TESTS_BENCH_FIGURES_H
#define TESTS_BENCH_FIGURES_H

#include <stdio.h>
#include <time.h>

/* CLOCK_THREAD_CPUTIME_ID or CLOCK_PROCESS_CPUTIME_ID, unless the figure is itself a delay. */
static inline double seconds_on(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* `goal` may be NULL. */
static inline void print_figure(const char *what, double value, const char *unit, const char *goal)
{
    printf("%-58s %9.4g %-12s%s%s\n", what, value, unit, goal ? " goal: " : "", goal ? goal : "");
    fflush(stdout);
}

#endif
