// SPDX-License-Identifier: GPL-3.0-or-later
//
// A SoapySDR device whose antenna is a Unix socket, in the directory that the argument
// `air` names. It appends each setting that it is given to a log there. Under the name
// rtlsdr it has an R820T dongle's ranges.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <atomic>
#include <cmath>
#include <fstream>
#include <iomanip>
#include <thread>

namespace {

using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;
using SoapySDR::Stream;
using names = std::vector<std::string>;

constexpr std::size_t sample_bytes = 8;
constexpr double clock_hz = 32e6;

class device : public SoapySDR::Device
{
public:
    explicit device(const Kwargs& args)
        : d_air(args.at("air")),
          d_is_rtl(args.at("driver") == "rtlsdr"),
          d_overflows(args.count("overflows") ? std::stoi(args.at("overflows")) : 0)
    {
    }

    size_t getNumChannels(int direction) const override
    {
        return !d_is_rtl || direction == SOAPY_SDR_RX;
    }
    names getStreamFormats(int, size_t) const override { return { SOAPY_SDR_CF32 }; }
    size_t getStreamMTU(Stream*) const override { return 8192; }

    //! GNU Radio 3.10.12's RTL-SDR block sets this, which the real driver has.
    SoapySDR::ArgInfoList getStreamArgsInfo(int, size_t) const override
    {
        SoapySDR::ArgInfo length;
        length.key = "bufflen";
        return { length };
    }

    names listAntennas(int, size_t) const override { return { "TX/RX", "RX2" }; }
    void setAntenna(int, size_t, const std::string& name) override
    {
        log("antenna", name);
    }

    bool hasGainMode(int, size_t) const override { return d_is_rtl; }
    void setGainMode(int, size_t, bool automatic) override { log("agc", automatic); }
    names listGains(int, size_t) const override { return { d_is_rtl ? "TUNER" : "PGA" }; }
    Range getGainRange(int, size_t, const std::string&) const override
    {
        return { 0, d_is_rtl ? 49.6 : 76, 0.1 };
    }
    void setGain(int, size_t, const std::string& name, double db) override
    {
        log(name, db);
    }

    names listFrequencies(int, size_t) const override { return { "RF" }; }
    RangeList getFrequencyRange(int, size_t, const std::string&) const override
    {
        return { d_is_rtl ? Range(24e6, 1764e6) : Range(70e6, 6e9) };
    }
    double getFrequency(int, size_t, const std::string&) const override { return d_hz; }
    void setFrequency(int, size_t, const std::string&, double hz, const Kwargs&) override
    {
        log("frequency", d_hz = hz);
    }

    RangeList getSampleRateRange(int, size_t) const override
    {
        if (d_is_rtl)
            return { Range(225001, 300000), Range(900001, 3200000) };
        return { Range(clock_hz / 128, clock_hz) };
    }
    double getSampleRate(int, size_t) const override { return d_rate; }

    //! As on a USRP, the rate becomes the nearest that divides the clock.
    void setSampleRate(int, size_t, double rate) override
    {
        log("rate", d_rate = d_is_rtl ? rate : clock_hz / std::round(clock_hz / rate));
    }

    Stream* setupStream(int direction,
                        const std::string&,
                        const std::vector<size_t>&,
                        const Kwargs&) override
    {
        sockaddr_un address{ AF_UNIX, {} };
        (d_air + (direction == SOAPY_SDR_TX ? "/tx" : "/rx"))
            .copy(address.sun_path, sizeof address.sun_path - 1);
        d_socket = socket(AF_UNIX, SOCK_STREAM, 0);
        if (connect(d_socket, reinterpret_cast<sockaddr*>(&address), sizeof address) != 0)
            throw std::runtime_error("there is no air at " + d_air);
        return reinterpret_cast<Stream*>(this);
    }
    void closeStream(Stream*) override { close(d_socket); }

    int activateStream(Stream*, int, long long, size_t) override
    {
        d_active = true;
        return 0;
    }
    int deactivateStream(Stream*, int, long long) override
    {
        d_active = false;
        return 0;
    }

    //! It must time out while inactive, or gr-uhd's flush never ends.
    int readStream(
        Stream*, void* const* buffers, size_t n, int& flags, long long&, long us) override
    {
        flags = 0;
        if (!d_active || !ready(POLLIN, us))
            return SOAPY_SDR_TIMEOUT;
        if (++d_reads % 8 == 0 && d_overflows > 0) {
            --d_overflows;
            return SOAPY_SDR_OVERFLOW;
        }
        auto* bytes = static_cast<char*>(buffers[0]);
        auto got = recv(d_socket, bytes, n * sample_bytes, 0);
        if (got <= 0)
            return time_out(us);
        if (const auto part = got % sample_bytes)
            got += recv(d_socket, bytes + got, sample_bytes - part, MSG_WAITALL);
        return got / sample_bytes;
    }

    int writeStream(
        Stream*, const void* const* buffers, size_t n, int&, long long, long) override
    {
        // gr-uhd marks a burst's ends with packets that have no buffer.
        if (buffers[0] && send(d_socket, buffers[0], n * sample_bytes, MSG_NOSIGNAL) < 0)
            return time_out(100'000);
        return n;
    }

    int readStreamStatus(Stream*, size_t&, int&, long long&, long us) override
    {
        return time_out(us);
    }

private:
    bool ready(short event, long us) const
    {
        pollfd entry{ d_socket, event, 0 };
        return poll(&entry, 1, us / 1000) > 0;
    }

    static int time_out(long us)
    {
        std::this_thread::sleep_for(std::chrono::microseconds(us));
        return SOAPY_SDR_TIMEOUT;
    }

    template <class Value>
    void log(const std::string& name, const Value& value) const
    {
        std::ofstream(d_air + "/log", std::ios::app)
            << name << ' ' << std::setprecision(12) << value << '\n';
    }

    const std::string d_air;
    const bool d_is_rtl;
    int d_overflows, d_reads = 0, d_socket = -1;
    double d_hz = 100e6, d_rate = 1e6;
    std::atomic<bool> d_active = false;
};

SoapySDR::KwargsList find(const Kwargs& args)
{
    return args.count("air") ? SoapySDR::KwargsList{ args } : SoapySDR::KwargsList{};
}

SoapySDR::Device* make(const Kwargs& args) { return new device(args); }

const SoapySDR::Registry general("afectest", find, make, SOAPY_SDR_ABI_VERSION);
const SoapySDR::Registry dongle("rtlsdr", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
