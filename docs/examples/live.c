/* Plays a recording live on JACK, and takes messages such as "/voice/main/gain -6 2" from standard
 * input, until that ends.
 *     cc live.c $(pkg-config --cflags --libs textured jack) -o live */
#include <jack/jack.h>
#include <poll.h>
#include <stdio.h>
#include <textured.h>

static jack_port_t *port;

static int process(jack_nframes_t frames, void *server)
{
    tx_server_process(server, NULL, (float *[]){jack_port_get_buffer(port, frames)}, frames);
    return 0;
}

static void print(void *context, const TxMessage *reply)
{
    for (size_t i = 0; i < reply->count; i++)
        if (reply->values[i].type == 's')
            fprintf(context, "%s %s\n", reply->address, reply->values[i].text);
}

int main(int argc, char **argv)
{
    TxError error = {"usage: live SOUND-FILE, with JACK running"};
    jack_client_t *jack = argc == 2 ? jack_client_open("live", JackNoStartServer, NULL) : NULL;
    const TxOptions options = {sizeof options,    jack ? (int)jack_get_sample_rate(jack) : 0,
                               .outputs = 1,      .live = true,
                               .context = stderr, .reply = print};
    TxServer *server = jack ? tx_server_new(&options, &error) : NULL;
    const TxMessage load = {"/corpus/main/load", &(TxValue){'s', .text = argv[1]}, 1};
    if (!server || tx_server_send(server, &load, &error) != TX_OK ||
        tx_server_tell(server, "/voice/main/play 1", &error) != TX_OK)
        return fprintf(stderr, "%s\n", error.text) > 0;

    port = jack_port_register(jack, "out", JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput, 0);
    jack_set_process_callback(jack, process, server);
    jack_activate(jack);
    jack_connect(jack, jack_port_name(port), "system:playback_1");

    setvbuf(stdin, NULL, _IONBF, 0);
    for (char line[1024]; !feof(stdin);) {
        const double wait_s = tx_server_update(server); /* with no `wake`, look every 20 ms */
        if (poll(&(struct pollfd){0, POLLIN, 0}, 1, wait_s < 0.02 ? (int)(1000 * wait_s) : 20) >
                0 &&
            fgets(line, sizeof line, stdin) && tx_server_tell(server, line, &error) != TX_OK)
            fprintf(stderr, "%s\n", error.text);
    }
    jack_client_close(jack);
    tx_server_free(server);
}
