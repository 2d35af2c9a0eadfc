// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/codebook.h>

#include <iostream>

int main()
{
    const gr::uep::codebook code(
        { { "000000000", "000000111" }, { "111111000" } },
        { { "routine", 2, { "hello", "goodbye" } }, { "critical", 1, { "brake" } } });

    const gr::uep::limb received = 0b101101000; // "brake" with two bits wrong
    int32_t message = 0;
    int32_t distance = 0;
    code.decode_hard(&received, 1, { &message, nullptr, &distance });
    std::cout << code.name_of(message) << " at distance " << distance << '\n';
}
