/* network FILE THREADS CPU HEIGHT WIDTH REPEATS: prints the least milliseconds of a run on images
 * of that size. One thread is timed by its CPU time, which other work disturbs less. */
#include <stdio.h>

#include "base/clock.h"
#include "base/numeric.h"
#include "cli/program.h"
#include "formats/files.h"
#include "nn/network.h"

enum { MAX_INPUTS = 2 };

static ws_bytes file;
static ws_floats values;
static ws_pool *pool;
static ws_network *network;

static int number(const char *text)
{
    return (int)strtol(text, NULL, 10);
}

static double now_ms(void)
{
    return pool ? ws_clock_ms() : 1e3 * (double)clock() / CLOCKS_PER_SEC;
}

static ws_status measure(char **argv)
{
    ws_cpu cpu = ws_cpu_best();
    for (int i = 0; ws_cpu_names[i]; i++)
        if (ws_same_text(argv[3], ws_cpu_names[i]) && ws_cpu_supported((ws_cpu)i))
            cpu = (ws_cpu)i;
    WS_TRY(ws_file_read(argv[1], 1 << 30, &file));
    WS_TRY(ws_pool_create(number(argv[2]), &pool));
    WS_TRY(ws_network_create(file.items, file.count, pool, cpu, &network));
    if (ws_network_input_count(network) < 1 || ws_network_input_count(network) > MAX_INPUTS)
        return ws_fail(WS_ERR_ARGUMENT, "the network must take one or two images");

    ws_tensor input = {.shape = {2, {1, ws_network_input_shape(network, 0).sizes[1]}}};
    WS_TRY(ws_extents_append(&input.shape, number(argv[4])));
    WS_TRY(ws_extents_append(&input.shape, number(argv[5])));
    for (int i = 0; i < ws_tensor_count(&input); i++)
        WS_TRY(WS_PUSH(&values, (float)(i % 251) / 251));
    input.values = values.items;
    double least_ms = INFINITY;
    for (int i = 0; i <= number(argv[6]); i++) {
        double start_ms = now_ms();
        WS_TRY(ws_network_run(network, (ws_tensor[MAX_INPUTS]){input, input}));
        least_ms = fmin(least_ms, now_ms() - start_ms);
    }
    printf("%.3f\n", least_ms);
    return WS_OK;
}

int main(int argc, char **argv)
{
    cli_messages_start("network");
    if (argc != 7)
        cli_usage_error("needs FILE THREADS CPU HEIGHT WIDTH REPEATS");
    ws_status status = measure(argv);
    ws_network_destroy(network);
    ws_pool_destroy(pool);
    WS_RELEASE(&values);
    WS_RELEASE(&file);
    return cli_exit_status(status);
}
