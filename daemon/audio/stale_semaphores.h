/* Works round a race in jackd2's library, as of 1.9.21.
 *
 * It ignores the news that another client has left while jack_client_open() is still running, and
 * keeps that client's semaphore. It then signals the stale one in place of whichever client next
 * takes the same number, so that a client fed by ours never runs. The cure is to open anew. */
#ifndef DAEMON_AUDIO_STALE_SEMAPHORES_H
#define DAEMON_AUDIO_STALE_SEMAPHORES_H

/* How many of JACK's semaphores this process still maps though their files have been removed. */
int count_stale_semaphores(void);

#endif
