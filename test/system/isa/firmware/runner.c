/*
 * Reads code and jobs from jobs.bin, and writes what each job changed to results.bin
 *
 * Both files are words. A list is a count and then its items, and a change is an index into the
 * state and a value. jobs.bin has the initial state, a list of fetch packets with their addresses,
 * and a list of jobs: an entry point and a list of changes. results.bin has a list of changes for
 * each job.
 *
 * SPDX-License-Identifier: MIT
 */
#include "runner.h"
#include <c6452.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#define INPUT ((uint32_t *)0xe4000000)
#define OUTPUT ((uint32_t *)0xe5000000)
#define FILE_LIMIT 0x1000000

void run_job(uint32_t entry);
void job_exit(void);

static uint32_t *const state = (uint32_t *)STATE;

static int load(const char *name, char *to)
{
    int file = open(name, O_RDONLY), count;

    while ((count = read(file, to, FILE_LIMIT)) > 0) {
        to += count;
    }
    return count;
}

static int save(const char *name, const char *from, const char *end)
{
    int file = open(name, O_WRONLY | O_CREAT, 0644), count = 0;

    while (from < end && (count = write(file, from, end - from)) > 0) {
        from += count;
    }
    return from == end ? close(file) : -1;
}

int main(void)
{
    const uint32_t *in = INPUT + STATE_WORDS;
    uint32_t *out = OUTPUT;

    if (load("jobs.bin", (char *)INPUT)) {
        return 1;
    }
    tsc_start();
    for (uint32_t packets = *in++; packets; packets--, in += 9) {
        memcpy((void *)in[0], in + 1, 32);
    }
    for (uint32_t jobs = *in++; jobs; jobs--) {
        uint32_t before[STATE_WORDS], entry = *in++, *count = out++;

        memcpy(state, INPUT, sizeof(before));
        for (uint32_t changes = *in++; changes; changes--, in += 2) {
            state[in[0]] = in[1];
        }
        ((uint32_t *)REGISTERS)[-SLOT_EXIT] = (uint32_t)job_exit;
        memcpy(before, state, sizeof(before));
        run_job(entry);
        *count = 0;
        for (uint32_t i = 0; i < STATE_WORDS; i++) {
            if (state[i] != before[i]) {
                *out++ = i;
                *out++ = state[i];
                ++*count;
            }
        }
    }
    return save("results.bin", (char *)OUTPUT, (char *)out) ? 2 : 0;
}
