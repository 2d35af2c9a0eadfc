/* SPDX-License-Identifier: GPL-3.0-or-later
 * On an AVR, lands an interrupt at every cycle of a send, and of the start of a slot, for every
 * content of a small queue. The code has 3 levels of 5 ids, each id is its own 4-bit word, and 0
 * is idle. */
#define UEP_LAMP_LEAD_IN 0
#include "code.h"
#include "firmware.h"

#include <string.h>

enum { PER_LEVEL = 5, DRAIN = UEP_LAMP_QUEUE + 1 };
enum fate { UNSENT, WAITING, GONE };

static uep_lamp lamp, aged;
static uint8_t fates[UEP_MESSAGES], newest[UEP_LEVELS], last_heard[UEP_LEVELS];
static uint8_t heard[DRAIN], heard_count, sent_count;
static struct {
    int8_t id, result, displaced;
} sent[2];
static uint8_t sender_interrupts, first_level, variant;
static volatile uint8_t finished, landed, landed_late;
static unsigned long trials, faults;

static uint8_t slot(void)
{
    uint8_t id = 0;
    for (uint8_t i = 0; i < UEP_LENGTH; ++i)
        id = id << 1 | uep_lamp_next(&lamp);
    return id;
}

static void send(uint8_t level)
{
    const int8_t id = ++newest[level];
    sent[sent_count].id = id;
    sent[sent_count].result = uep_lamp_send(&lamp, id);
    sent[sent_count++].displaced = uep_lamp_displaced(&lamp);
}

static void note_sends(void)
{
    for (uint8_t i = 0; i < sent_count; ++i) {
        if (sent[i].result == 0)
            fates[sent[i].id] = WAITING;
        if (sent[i].displaced >= 0) {
            faults += fates[sent[i].displaced] != WAITING;
            faults += uep_level(sent[i].displaced) >= uep_level(sent[i].id);
            fates[sent[i].displaced] = GONE;
        }
    }
    sent_count = 0;
}

static void note_heard(uint8_t id)
{
    if (id != 0) {
        faults += fates[id] != WAITING || id <= last_heard[uep_level(id)];
        fates[id] = GONE;
        last_heard[uep_level(id)] = id;
    }
}

ISR(TIMER1_COMPA_vect)
{
    TCCR1B = 0;
    landed_late = finished;
    if (sender_interrupts) {
        send(first_level);
        send(variant);
    } else {
        while (heard_count <= variant)
            heard[heard_count++] = slot();
    }
    landed = 1;
}

/* `content` has a base-4 digit for each place in the queue: a level, or 3 for none. */
static void trial(uint8_t content, uint16_t delay)
{
    uint8_t filled = 0, least = UEP_LEVELS, level = UEP_LEVELS;
    lamp = aged;
    memset(fates, UNSENT, sizeof fates);
    for (uint8_t i = 0; i < UEP_LEVELS; ++i)
        newest[i] = last_heard[i] = i * PER_LEVEL;
    for (uint8_t i = 0; i < UEP_LAMP_QUEUE; ++i, content /= 4) {
        if (content % 4 < UEP_LEVELS) {
            send(content % 4);
            note_sends();
            ++filled;
            least = content % 4 < least ? content % 4 : least;
        }
    }

    heard_count = finished = landed = 0;
    TCCR1B = _BV(CS10);
    TCNT1 = 0;
    OCR1A = delay;
    TIFR1 = _BV(OCF1A);
    sei();
    if (sender_interrupts)
        heard[heard_count++] = slot();
    else
        send(first_level);
    finished = 1;
    while (!landed) {
    }
    cli();

    const uint8_t had_room = filled < UEP_LAMP_QUEUE;
    faults += had_room && (sent[0].result != 0 || sent[0].displaced >= 0);
    faults += !sender_interrupts && first_level > least && sent[0].result != 0;
    note_sends();
    for (uint8_t i = 0; i < heard_count; ++i)
        note_heard(heard[i]);
    for (uint8_t id; (id = slot()) != 0; level = uep_level(id)) {
        faults += uep_level(id) > level;
        note_heard(id);
    }
    faults += memchr(fates, WAITING, sizeof fates) != 0 || uep_lamp_waiting(&lamp) != 0;
    ++trials;
}

/* Brings the counts to where they wrap, and stops at the first slot of a frame. */
static void age(void)
{
    uep_lamp_init(&lamp);
    for (uint8_t round = 0; round < 254; ++round) {
        for (uint8_t level = 0; level < UEP_LEVELS; ++level) {
            uep_lamp_send(&lamp, level * PER_LEVEL + 1);
            while (uep_lamp_waiting(&lamp) != 0)
                slot();
        }
    }
    while (lamp.slots_left != UEP_LAMP_SLOTS || lamp.symbols_left != 0)
        slot();
    aged = lamp;
}

int main(void)
{
    open_serial();
    age();
    TIMSK1 = _BV(OCIE1A);
    for (uint8_t content = 0; content < 1 << 2 * UEP_LAMP_QUEUE; ++content) {
        if (UEP_LAMP_QUEUE > 1 && content % 4 < content / 4)
            continue; /* the same levels in another order */
        for (sender_interrupts = 0; sender_interrupts < 2; ++sender_interrupts)
            for (first_level = 0; first_level < UEP_LEVELS; ++first_level)
                for (variant = 0; variant < (sender_interrupts ? UEP_LEVELS : DRAIN); ++variant) {
                    uint16_t delay = 8; /* the soonest that the set-up allows */
                    do
                        trial(content, delay++);
                    while (!landed_late);
                }
    }
    printf("%lu %lu\n", trials, faults);
    halt();
}
