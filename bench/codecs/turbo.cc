// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness.h"

namespace bench {
namespace {

const suite rows([] {
    const std::string work = "soft turbo13, 6,144 bits, 6 full iterations";
    if (wanted(work))
        compare(work,
                1.4,
                our_soft_decoder("turbo13(iterations=6,early_stop=0)", 768),
                cc_decoder());
});

} // namespace
} // namespace bench
