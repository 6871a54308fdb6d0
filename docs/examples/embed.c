/* Plays a recording as a texture for a minute, as raw mono floats at 48 kHz on standard output.
 *     cc embed.c $(pkg-config --cflags --libs textured) -o embed */
#include <stdio.h>
#include <textured.h>

int main(int argc, char **argv)
{
    TxError error = {"usage: embed SOUND-FILE"};
    TxServer *server = tx_server_new(&(TxOptions){.size = sizeof(TxOptions), .outputs = 1}, &error);
    const TxMessage load = {"/corpus/main/load", &(TxValue){'s', .text = argv[1]}, 1};
    bool ok = server && argc == 2 && tx_server_send(server, &load, &error) == TX_OK &&
              tx_server_tell(server, "/voice/main/play 1", &error) == TX_OK;
    for (int block = 0; ok && block < 6000; block++) {
        float samples[480];
        ok = tx_server_render(server, (float *[]){samples}, 480, &error) == TX_OK &&
             fwrite(samples, sizeof samples, 1, stdout) == 1;
    }
    if (!ok)
        fprintf(stderr, "%s\n", error.text);
    tx_server_free(server);
    return !ok;
}
