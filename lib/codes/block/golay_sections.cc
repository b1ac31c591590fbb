// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/block/golay_sections.h"

#include "codes/block/definitions.h"

#include <algorithm>
#include <bitset>
#include <set>

namespace gr::afec::binary {

golay_sections::golay_sections() : positions(golay_trio())
{
    using triple = std::array<std::uint8_t, 3>;
    std::set<triple> triples;
    for (word message = 0; message < 4096; ++message) {
        const word codeword = golay_code().encode(message);
        triple classes{};
        for (int i = 0; i < 24; ++i)
            classes[i / 8] = classes[i / 8] << 1 | !!(codeword & place(positions[i], 24));
        for (auto& pattern : classes)
            pattern = (pattern & 1 ? pattern ^ 0xff : pattern) >> 2;
        triples.insert(classes);
    }

    // The triples with the first or the second section zero. Both are subspaces with the
    // same third sections, and a sorted subspace is indexed linearly.
    std::vector<triple> without[2];
    for (int s = 0; s < 2; ++s) {
        std::copy_if(triples.begin(),
                     triples.end(),
                     std::back_inserter(without[s]),
                     [s](const triple& t) { return t[s] == 0; });
        std::sort(without[s].begin(), without[s].end(), [](auto& a, auto& b) {
            return a[2] < b[2];
        });
    }

    std::bitset<64> covered;
    auto* coset = cosets;
    for (const triple& leader : triples) {
        if (covered[leader[0]])
            continue;
        for (int i = 0; i < 8; ++i) {
            (*coset)[0][i] = leader[0] ^ without[1][i][0];
            (*coset)[1][i] = leader[1] ^ without[0][i][1];
            (*coset)[2][i] = leader[2] ^ without[0][i][2];
            covered.set((*coset)[0][i]);
        }
        ++coset;
    }
}

} // namespace gr::afec::binary
