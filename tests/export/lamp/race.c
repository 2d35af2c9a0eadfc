/* SPDX-License-Identifier: GPL-3.0-or-later
 * race thread|signal COMMANDS: sends at random while another thread, or a signal handler, keys.
 * Each id is its own 4-bit word, and 0 is idle. Prints, for each id, how often it was accepted,
 * displaced and heard. */
#include "code.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>

static uep_lamp lamp;
static long accepted[16], displaced[16], heard[16];
static atomic_int stop;

static void key_slot(int unused)
{
    static int slots;
    int id = 0;
    (void)unused;
    if (slots++ % UEP_LAMP_SLOTS == 0)
        for (int i = 0; i < UEP_LAMP_HEADER_LENGTH; ++i)
            uep_lamp_next(&lamp);
    for (int i = 0; i < UEP_LENGTH; ++i)
        id = id << 1 | uep_lamp_next(&lamp);
    ++heard[id];
}

static void* key(void* unused)
{
    while (!stop)
        key_slot(0);
    return unused;
}

int main(int argc, char** argv)
{
    const int threaded = argc > 1 && strcmp(argv[1], "thread") == 0;
    const struct itimerval often = { { 0, 100 }, { 0, 100 } };
    pthread_t keyer;
    uep_lamp_init(&lamp);
    if (threaded) {
        pthread_create(&keyer, NULL, key, NULL);
    } else {
        signal(SIGALRM, key_slot);
        setitimer(ITIMER_REAL, &often, NULL);
    }
    for (long left = atol(argv[2]); left > 0;) {
        const int id = 1 + rand() % (UEP_MESSAGES - 1);
        if (uep_lamp_send(&lamp, id) == 0) {
            ++accepted[id];
            --left;
        }
        if (uep_lamp_displaced(&lamp) >= 0)
            ++displaced[uep_lamp_displaced(&lamp)];
    }
    while (uep_lamp_waiting(&lamp) != 0)
        sched_yield();
    stop = 1;
    if (threaded)
        pthread_join(keyer, NULL);
    signal(SIGALRM, SIG_IGN);
    for (int id = 1; id < 16; ++id)
        printf("%ld %ld %ld\n", accepted[id], displaced[id], heard[id]);
    return 0;
}
