// SPDX-License-Identifier: GPL-3.0-or-later
//
// A SoapySDR device whose antennas are Unix sockets, in the directory that the argument
// `air` names. It appends each setting that it is given to a log there. Under the name of
// a real driver it has that driver's ranges and habits; afectest is much like a USRP.
//
// Further arguments:
//   overflows=N, underflows=N   has so many, and tells of them as its driver would
//   fault=setup, hang, stream   throws or hangs in setupStream, or throws in mid-stream
//   plain=1                     takes no stream arguments
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Logger.hpp>
#include <SoapySDR/Registry.hpp>

#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <deque>
#include <fstream>
#include <iomanip>
#include <thread>

namespace {

using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;
using SoapySDR::Stream;
using names = std::vector<std::string>;

constexpr std::size_t sample_bytes = 8, piece = 8192;
constexpr double clock_hz = 32e6;

struct stream {
    int socket = -1, calls = 0;
    std::atomic<bool> active = false;
    //! Samples reach the air only as later ones push them out, and the rest never do.
    std::deque<std::vector<char>> queue;
    std::size_t queued = 0, queue_samples = 0;
};

long number(const Kwargs& args, const char* key, long otherwise)
{
    return args.count(key) ? std::stol(args.at(key)) : otherwise;
}

SoapySDR::ArgInfoList keys(const names& list)
{
    SoapySDR::ArgInfoList infos(list.size());
    for (std::size_t i = 0; i < list.size(); ++i)
        infos[i].key = list[i];
    return infos;
}

class device : public SoapySDR::Device
{
public:
    explicit device(const Kwargs& args)
        : d_args(args),
          d_overflows(number(args, "overflows", 0)),
          d_underflows(number(args, "underflows", 0))
    {
        if (!args.count("air"))
            throw std::runtime_error("no device is plugged in");
    }

    size_t getNumChannels(int direction) const override
    {
        return !is("rtlsdr") || direction == SOAPY_SDR_RX;
    }
    names getStreamFormats(int, size_t) const override { return { SOAPY_SDR_CF32 }; }
    size_t getStreamMTU(Stream*) const override { return piece; }

    SoapySDR::ArgInfoList getStreamArgsInfo(int, size_t) const override
    {
        if (d_args.count("plain"))
            return {};
        return keys({ is("hackrf") ? "buffers"
                      : is("lime") ? "bufferLength"
                                   : "bufflen" });
    }

    SoapySDR::ArgInfoList getSettingInfo() const override
    {
        return keys(is("rtlsdr") ? names{ "direct_samp" } : names{});
    }
    void writeSetting(const std::string& key, const std::string& value) override
    {
        log(key, value);
    }

    bool hasHardwareTime(const std::string&) const override
    {
        return is("rtlsdr") || is("lime");
    }

    names listAntennas(int, size_t) const override { return { "TX/RX", "RX2" }; }
    void setAntenna(int, size_t, const std::string& name) override
    {
        log("antenna", name);
    }

    bool hasGainMode(int, size_t) const override { return is("rtlsdr"); }
    void setGainMode(int, size_t, bool automatic) override { log("agc", automatic); }
    names listGains(int direction, size_t) const override
    {
        if (is("hackrf"))
            return direction == SOAPY_SDR_TX ? names{ "VGA", "AMP" }
                                             : names{ "LNA", "AMP", "VGA" };
        return { is("rtlsdr") ? "TUNER" : "PGA" };
    }
    Range getGainRange(int direction, size_t, const std::string& name) const override
    {
        const std::map<std::string, double> most = {
            { "TUNER", 49.6 },
            { "PGA", 76 },
            { "AMP", 14 },
            { "LNA", 40 },
            { "VGA", direction == SOAPY_SDR_TX ? 47 : 62 },
        };
        return { 0, most.at(name), 0.1 };
    }
    void setGain(int, size_t, const std::string& name, double db) override
    {
        log(name, db);
    }
    void setGain(int direction, size_t channel, double db) override
    {
        if (is("hackrf"))
            log("AMP", 14 * (db > (direction == SOAPY_SDR_TX ? 23 : 51)));
        else
            Device::setGain(direction, channel, db);
    }

    names listFrequencies(int, size_t) const override { return { "RF" }; }
    RangeList getFrequencyRange(int, size_t, const std::string&) const override
    {
        return { is("rtlsdr") ? Range(24e6, 1764e6) : Range(70e6, 6e9) };
    }
    double getFrequency(int direction, size_t, const std::string&) const override
    {
        return d_hz[direction];
    }
    void setFrequency(
        int direction, size_t, const std::string&, double hz, const Kwargs&) override
    {
        if (!is("plutosdr") || (hz >= 325e6 && hz <= 3.8e9))
            log("frequency", d_hz[direction] = std::floor(hz));
    }

    RangeList getSampleRateRange(int, size_t) const override
    {
        if (is("rtlsdr"))
            return { Range(225001, 300000), Range(900001, 3200000) };
        if (is("hackrf"))
            return each_of({ 1e6, 2e6, 4e6, 8e6 });
        return { Range(clock_hz / 128, clock_hz) };
    }
    double getSampleRate(int, size_t) const override { return d_rate; }

    //! As on a USRP, the rate becomes the nearest that divides the clock.
    void setSampleRate(int, size_t, double rate) override
    {
        d_rate = is("rtlsdr") ? rate : clock_hz / std::round(clock_hz / rate);
        log("rate", d_rate);
        if (is("hackrf"))
            log("bandwidth", d_bandwidth = 0); // its own choice
    }

    RangeList getBandwidthRange(int direction, size_t) const override
    {
        if (is("hackrf"))
            return each_of({ 1.75e6, 2.5e6, 3.5e6, 5e6, 7e6, 8e6 });
        if (is("lime"))
            return { direction == SOAPY_SDR_TX ? Range(5e6, 40e6) : Range(1.4e6, 130e6) };
        return { is("rtlsdr") ? Range(0, 8e6) : Range(200e3, 56e6) };
    }
    double getBandwidth(int, size_t) const override { return d_bandwidth; }
    void setBandwidth(int, size_t, double hz) override
    {
        log("bandwidth", d_bandwidth = hz);
    }

    Stream* setupStream(int direction,
                        const std::string&,
                        const std::vector<size_t>&,
                        const Kwargs& args) override
    {
        log("setup", direction);
        if (has_fault("setup"))
            throw std::runtime_error("Unable to create buffer!");
        while (has_fault("hang"))
            time_out(100'000);

        auto& s = d_streams[direction];
        sockaddr_un address{ AF_UNIX, {} };
        (d_args.at("air") + (direction == SOAPY_SDR_TX ? "/tx" : "/rx"))
            .copy(address.sun_path, sizeof address.sun_path - 1);
        s.socket = socket(AF_UNIX, SOCK_STREAM, 0);
        if (connect(s.socket, reinterpret_cast<sockaddr*>(&address), sizeof address) != 0)
            throw std::runtime_error("there is no air at " + d_args.at("air"));
        s.queue_samples = is("hackrf") ? (number(args, "buffers", 15) + 4) << 17
                          : is("lime") ? number(args, "bufferLength", 4 << 20)
                                       : 0;
        if (direction == SOAPY_SDR_TX)
            log("queue", s.queue_samples);
        return reinterpret_cast<Stream*>(&s);
    }
    void closeStream(Stream* handle) override { close(of(handle).socket); }

    int activateStream(Stream* handle, int, long long, size_t) override
    {
        of(handle).active = true;
        return 0;
    }
    int deactivateStream(Stream* handle, int, long long) override
    {
        of(handle).active = false;
        return 0;
    }

    //! It must time out while inactive, or gr-uhd's flush never ends.
    int readStream(Stream* handle,
                   void* const* buffers,
                   size_t n,
                   int& flags,
                   long long& time_ns,
                   long us) override
    {
        auto& s = of(handle);
        flags = time_ns = 0;
        pollfd entry{ s.socket, POLLIN, 0 };
        if (!s.active || poll(&entry, 1, us / 1000) <= 0)
            return SOAPY_SDR_TIMEOUT;
        if (++s.calls % 8 == 0 && d_overflows > 0) {
            --d_overflows;
            if (is("rtlsdr") || is("hackrf"))
                SoapySDR::log(SOAPY_SDR_SSI, "O");
            if (!is("lime") && !is("plutosdr"))
                return SOAPY_SDR_OVERFLOW;
        }
        auto* bytes = static_cast<char*>(buffers[0]);
        auto got = recv(s.socket, bytes, n * sample_bytes, 0);
        if (got <= 0)
            return unplugged(us);
        if (const auto part = got % sample_bytes)
            got += recv(s.socket, bytes + got, sample_bytes - part, MSG_WAITALL);
        return got / sample_bytes;
    }

    int writeStream(Stream* handle,
                    const void* const* buffers,
                    size_t n,
                    int&,
                    long long,
                    long) override
    {
        auto& s = of(handle);
        const auto* bytes = static_cast<const char*>(buffers[0]);
        if (!bytes) // as gr-uhd marks a burst's ends
            return n;
        s.queue.emplace_back(bytes, bytes + n * sample_bytes);
        for (s.queued += n; s.queued > s.queue_samples; s.queue.pop_front()) {
            const auto& oldest = s.queue.front();
            if (send(s.socket, oldest.data(), oldest.size(), MSG_NOSIGNAL) < 0)
                return unplugged(100'000);
            s.queued -= oldest.size() / sample_bytes;
        }
        return n;
    }

    //! Here is where real drivers tell of an underflow, and gr-soapy never asks.
    int readStreamStatus(Stream* handle, size_t&, int&, long long&, long us) override
    {
        if (!of(handle).active || d_underflows == 0)
            return time_out(us);
        log("underflows_left", --d_underflows);
        return SOAPY_SDR_UNDERFLOW;
    }

private:
    static stream& of(Stream* handle) { return *reinterpret_cast<stream*>(handle); }

    static RangeList each_of(std::initializer_list<double> values)
    {
        RangeList ranges;
        for (const double value : values)
            ranges.emplace_back(value, value);
        return ranges;
    }

    bool is(const char* driver) const { return d_args.at("driver") == driver; }

    bool has_fault(const char* fault) const
    {
        return d_args.count("fault") && d_args.at("fault") == fault;
    }

    int unplugged(long us) const
    {
        if (has_fault("stream"))
            throw std::runtime_error("No such device");
        return time_out(us);
    }

    static int time_out(long us)
    {
        std::this_thread::sleep_for(std::chrono::microseconds(us));
        return SOAPY_SDR_TIMEOUT;
    }

    template <class Value>
    void log(const std::string& name, const Value& value) const
    {
        std::ofstream(d_args.at("air") + "/log", std::ios::app)
            << name << ' ' << std::setprecision(12) << value << '\n';
    }

    const Kwargs d_args;
    long d_overflows, d_underflows;
    stream d_streams[2];
    double d_hz[2] = { 2.4e9, 2.4e9 }, d_rate = 1e6, d_bandwidth = 56e6;
};

SoapySDR::KwargsList find(const Kwargs& args)
{
    return args.count("air") ? SoapySDR::KwargsList{ args } : SoapySDR::KwargsList{};
}

SoapySDR::Device* make(const Kwargs& args) { return new device(args); }

const SoapySDR::Registry drivers[] = {
    { "afectest", find, make, SOAPY_SDR_ABI_VERSION },
    { "hackrf", find, make, SOAPY_SDR_ABI_VERSION },
    { "lime", find, make, SOAPY_SDR_ABI_VERSION },
    { "plutosdr", find, make, SOAPY_SDR_ABI_VERSION },
    { "rtlsdr", find, make, SOAPY_SDR_ABI_VERSION },
};

} // namespace
