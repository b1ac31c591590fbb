// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/esn0_estimate.h"

#include <volk/volk.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::afec {
namespace {

//! The sizes of the data's real components, in bins that keep their sums.
class size_histogram
{
public:
    explicit size_histogram(double power) : d_scale(bins / (4 * std::sqrt(power))) {}

    void add(float component)
    {
        const float size = std::abs(component);
        auto& bin = d_bins[static_cast<int>(std::min(size * d_scale, bins - 1.0f))];
        bin.sum += size;
        bin.count += 1;
    }

    //! The sum of size * tanh(slope * size).
    double soft_sum(double slope) const
    {
        double total = 0;
        for (const auto& bin : d_bins) {
            if (bin.count > 0)
                total += bin.sum * std::tanh(slope * bin.sum / bin.count);
        }
        return total;
    }

private:
    static constexpr int bins = 128;
    struct bin {
        float sum = 0, count = 0;
    };
    float d_scale;
    std::array<bin, bins> d_bins;
};

} // namespace

double esn0_estimate::esn0_db() const noexcept
{
    const double ratio = noise_power > 0 ? amplitude * amplitude / noise_power : 0;
    return 10 * std::log10(std::clamp(ratio, 1e-3, 1e5));
}

double esn0_estimate::error_db() const noexcept
{
    const double esn0 = std::pow(10, esn0_db() / 10);
    return 10 / std::log(10) * std::sqrt((2 / esn0 + 1) / symbols);
}

double real_product(const std::complex<float>* a,
                    const std::complex<float>* b,
                    std::size_t n) noexcept
{
    float sum;
    // Always the unaligned kernel, so that rounding does not depend on where a buffer
    // lies.
    volk_32f_x2_dot_prod_32f_u(&sum,
                               reinterpret_cast<const float*>(a),
                               reinterpret_cast<const float*>(b),
                               2 * n);
    return sum;
}

esn0_estimate estimate_blindly(const frame_layout& layout,
                               const modulation& m,
                               const esn0_estimate& known,
                               const std::complex<float>* received) noexcept
{
    const unsigned bits_per_symbol = m.bits();
    if (bits_per_symbol > 2)
        return known;
    const double power =
        real_product(received, received, layout.symbols()) / layout.symbols();
    size_histogram sizes(power);
    for (std::size_t block = 0; block < layout.blocks(); ++block) {
        const auto* data = received + frame_layout::data_start(block);
        for (std::size_t i = 0; i < layout.block_data(); ++i) {
            sizes.add(data[i].real());
            if (bits_per_symbol == 2)
                sizes.add(data[i].imag());
        }
    }

    // The likelihood peaks where the amplitude a equals the mean correlation with the
    // symbols' expected values. A data component u of nominal size c is expected to be
    // c tanh(2 c a u / N0), with N0 = power - a^2.
    const double c = 1 / std::sqrt(bits_per_symbol);
    double low = 0, high = std::sqrt(power);
    for (int halving = 0; halving < 18; ++halving) {
        const double a = (low + high) / 2;
        const double correlation = known.amplitude * known.symbols +
                                   c * sizes.soft_sum(2 * c * a / (power - a * a));
        (correlation > a * layout.symbols() ? low : high) = a;
    }

    // An unknown symbol counts as a share of a known one. These forms follow the measured
    // spread to within a quarter from -6 to 15 dB.
    const double noise = std::max(power - low * low, power * 1e-6);
    const double x = low * low * c * c / noise;
    const double share = bits_per_symbol == 1 ? x / (x + 0.5) : x * x / (x * x + 1.0);
    return { low, noise, known.symbols + share * layout.data_symbols() };
}

} // namespace gr::afec
