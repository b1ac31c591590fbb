// SPDX-License-Identifier: GPL-3.0-or-later
// IT++'s LTE turbo encoder as a filter: a line of message bits in, a line of code bits
// out.
#include <itpp/comm/turbo.h>

#include <iostream>
#include <string>

int main()
{
    const itpp::ivec polynomials = "013 015";
    for (std::string line; std::getline(std::cin, line);) {
        itpp::bvec message(line.size()), coded;
        for (int i = 0; i < message.size(); ++i)
            message[i] = line[i] == '1';
        itpp::Turbo_Codec turbo;
        turbo.set_parameters(polynomials,
                             polynomials,
                             4,
                             itpp::lte_turbo_interleaver_sequence(message.size()));
        turbo.encode(message, coded);
        for (int i = 0; i < coded.size(); ++i)
            std::cout << coded[i];
        std::cout << '\n';
    }
}
