// SPDX-License-Identifier: GPL-3.0-or-later
// itpp_bch N T: encodes each line of 0s and 1s with IT++'s systematic BCH code. For a
// line of N it decodes instead, and prints "x" if that fails.

#include <itpp/comm/bch.h>

#include <iostream>
#include <string>

int main(int, char** arguments)
{
    const int n = std::stoi(arguments[1]);
    itpp::BCH code(n, std::stoi(arguments[2]), true);
    for (std::string line; std::cin >> line;) {
        itpp::bvec in(line.size()), out, valid("1");
        for (int i = 0; i < in.size(); ++i)
            in[i] = line[i] - '0';
        if (in.size() == n)
            code.decode(in, out, valid);
        else
            code.encode(in, out);
        for (int i = 0; valid[0] == 1 && i < out.size(); ++i)
            std::cout << out[i];
        std::cout << (valid[0] == 1 ? "\n" : "x\n");
    }
}
