// SPDX-License-Identifier: GPL-3.0-or-later
// Lets test firmware print to the serial port, and halt the simulator.
#pragma once

#include <avr/interrupt.h>
#include <avr/sleep.h>
#include <stdio.h>

static int put(char character, FILE* stream)
{
    (void)stream;
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = character;
    return 0;
}

static void open_serial(void)
{
    UCSR0B = _BV(TXEN0);
    fdevopen(put, 0);
}

static void halt(void)
{
    cli();
    sleep_mode();
}
