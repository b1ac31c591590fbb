// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/fade.h>

#include <cmath>

namespace gr::afec {
namespace {

class clear_sky final : public fade
{
public:
    clear_sky() : fade("awgn") {}

    std::unique_ptr<reader> read() const override { return std::make_unique<cursor>(); }

private:
    struct cursor final : reader {
        std::complex<double> gain(double) override { return 1; }
        double straight_s(double, double) override { return HUGE_VAL; }
    };
};

} // namespace

fade::fade(std::string model, std::optional<double> duration_s)
    : d_model(std::move(model)), d_duration_s(duration_s)
{
}

fade::~fade() = default;

fade::sptr fade::awgn() { return std::make_shared<clear_sky>(); }

} // namespace gr::afec
