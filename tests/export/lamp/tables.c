/* SPDX-License-Identifier: GPL-3.0-or-later
 * Prints, on an AVR, what the header's tables and functions give for each id. */
#include "code.h"
#include "firmware.h"

#include <string.h>

int main(void)
{
    open_serial();
    for (int32_t id = 0; id < UEP_MESSAGES; ++id) {
        uint8_t word[UEP_BYTES];
        int distance;
        const int level = uep_level(id);
        uep_encode(id, word);
        for (int i = 0; i < UEP_BYTES; ++i)
            printf("%02x", word[i]);
        printf(" %d %s %s %s %ld %u", memcmp(word, uep_words[id], UEP_BYTES), uep_name(id),
               uep_names[id], uep_level_name(level), uep_level_first[level],
               uep_level_corrects[level]);
        word[0] ^= 0xc0;
        printf(" %ld %ld", uep_decode(word, &distance), uep_decode_or_reject(word));
        printf(" %d ", distance);
        puts_P(uep_flash_name(id));
    }
    halt();
}
