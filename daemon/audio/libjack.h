/* JACK's functions, from either of two libraries: the one that we are linked with, which is jackd's
 * unless pw-jack says otherwise, and PipeWire's. Call JACK only through one of these tables. */
#ifndef DAEMON_AUDIO_LIBJACK_H
#define DAEMON_AUDIO_LIBJACK_H

#include <jack/jack.h>
#include <jack/midiport.h>
#include <stdbool.h>
#include <sys/types.h>

/* clang-format off */
#define LIBJACK_FUNCTIONS(X) \
    X(jack_activate) \
    X(jack_client_close) \
    X(jack_client_open) \
    X(jack_connect) \
    X(jack_cpu_load) \
    X(jack_deactivate) \
    X(jack_disconnect) \
    X(jack_free) \
    X(jack_get_buffer_size) \
    X(jack_get_client_name) \
    X(jack_get_cycle_times) \
    X(jack_get_ports) \
    X(jack_get_sample_rate) \
    X(jack_get_time) \
    X(jack_get_version_string) \
    X(jack_midi_clear_buffer) \
    X(jack_midi_event_get) \
    X(jack_midi_event_write) \
    X(jack_midi_get_event_count) \
    X(jack_on_info_shutdown) \
    X(jack_on_shutdown) \
    X(jack_port_by_name) \
    X(jack_port_connected_to) \
    X(jack_port_flags) \
    X(jack_port_get_aliases) \
    X(jack_port_get_buffer) \
    X(jack_port_get_connections) \
    X(jack_port_name) \
    X(jack_port_register) \
    X(jack_port_short_name) \
    X(jack_port_unregister) \
    X(jack_set_error_function) \
    X(jack_set_freewheel_callback) \
    X(jack_set_info_function) \
    X(jack_set_port_connect_callback) \
    X(jack_set_port_registration_callback) \
    X(jack_set_process_callback) \
    X(jack_set_sample_rate_callback) \
    X(jack_set_xrun_callback)
/* clang-format on */

#define LIBJACK_POINTER(name) __typeof__(name) *(name);

typedef struct {
    LIBJACK_FUNCTIONS(LIBJACK_POINTER)
} Libjack;

extern const Libjack linked_libjack;

/* For the client's thread. Loads it for good, or returns NULL if it is not installed. */
const Libjack *pipewire_libjack(void);

/* These never wait. The first is false if JACK_DEFAULT_SERVER asks for some jackd by name. */
bool pipewire_is_offered(void);
const char *jackd_name(void);
/* Of this user's jackd of that name, even a frozen one; or 0. */
pid_t jackd_process(void);

#endif
