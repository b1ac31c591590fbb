// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/simd_target.h>

#include "codes/simd.h"
#include "codes/text.h"

#include <hwy/targets.h>

#include <cstdlib>
#include <stdexcept>

namespace gr::afec {
namespace {

std::string name_of(std::int64_t target)
{
    return target == HWY_EMU128 ? "portable" : folded(hwy::TargetName(target));
}

std::vector<std::int64_t> usable_targets()
{
    std::vector<std::int64_t> targets;
#if HWY_ARCH_ARM_A64
    // Every aarch64 has NEON. Highway's test also asks for AES, which no kernel uses and
    // a Raspberry Pi 3 or 4 lacks.
    const std::int64_t supported = HWY_NEON | HWY_EMU128;
#else
    const std::int64_t supported = hwy::SupportedTargets() | HWY_EMU128;
#endif
    for (std::int64_t rest = supported & HWY_TARGETS; rest != 0; rest &= rest - 1)
        targets.push_back(rest & -rest);
    return targets;
}

const std::string requested = [] {
    const char* value = std::getenv("AFEC_SIMD_TARGET");
    return folded(value ? value : "");
}();

const std::int64_t chosen = [] {
    const auto targets = usable_targets();
    for (const auto target : targets) {
        if (name_of(target) == requested)
            return target;
    }
    return targets.front();
}();

} // namespace

const std::size_t dispatch_index = [] {
    hwy::ChosenTarget choice;
    choice.Update(chosen);
    // The tables of a build for one target have one entry.
    return chosen == HWY_TARGETS ? 0 : choice.GetIndex();
}();

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    for (const auto target : usable_targets())
        names.push_back(name_of(target));
    return names;
}

std::string simd_target()
{
    if (!requested.empty() && requested != name_of(chosen))
        throw std::invalid_argument("AFEC_SIMD_TARGET is " + in_quotes(requested) +
                                    ", but this machine can run only " +
                                    joined(simd_targets(), ", "));
    return name_of(chosen);
}

} // namespace gr::afec
