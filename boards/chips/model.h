// What the models of the ECG chips share: pins, time, electrodes, faults and refusal.
// They are written from the data sheets, and take nothing from the readers' tables.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

enum Input { CS_N = 1, SCLK = 2, MOSI = 4, RESET_N = 8 };
enum Output { MISO = 1, DRDY_N = 2 };
enum Fault {
    UNPLUGGED = 1, FLOATS_HIGH = 2, LEAD_OFF = 4, WRONG_IDENTITY = 8, NO_CLOCK = 16, SATURATED = 32
};

constexpr double NS = 1e-9, MS = 1e-3, LONG_AGO = -1;

class Model {
  public:
    virtual ~Model() = default;

    // Gives the chip its inputs at a time in seconds, and returns its outputs.
    int step(double time, int inputs) {
        now = time;
        const int changed = inputs ^ pins;
        pins = inputs;
        const int floating = faults & FLOATS_HIGH ? MISO | DRDY_N : 0;
        if (faults & UNPLUGGED || !refusal.empty()) {
            powered = false;
            return floating;
        }
        if (!powered) power_up();
        powered = true;
        keep_time();
        if (changed) notice(changed);
        return (selected ? miso : floating & MISO) | (drdy_n ? DRDY_N : 0);
    }

    std::vector<float> ecg;  // millivolts, played in a loop
    int ecg_rate = 1, faults = 0;
    std::string refusal;

  protected:
    virtual void power_up() = 0;
    virtual void keep_time() = 0;
    virtual void on_select(bool low) = 0;
    virtual void on_clock(bool high) = 0;
    virtual void on_data() = 0;
    virtual void on_reset(bool low) {}

    bool require(bool kept, const char* rule) {
        if (!kept && refusal.empty()) refusal = rule;
        return kept;
    }

    double electrodes(double time) const {
        const double place = std::max(0.0, time) * ecg_rate, part = place - std::floor(place);
        const auto n = size_t(place);
        return (1 - part) * ecg[n % ecg.size()] + part * ecg[(n + 1) % ecg.size()];
    }

    static int32_t clipped(double counts, int bits) {
        const double limit = 1 << (bits - 1);
        return int32_t(std::clamp(std::round(counts), -limit, limit - 1)) & ((1 << bits) - 1);
    }

    double now = 0, cs_at = LONG_AGO, sclk_at = LONG_AGO, mosi_at = LONG_AGO;  // their last edges
    int pins = CS_N | RESET_N;
    bool selected = false, miso = false, drdy_n = true;

  private:
    // Data changes first, so that one which moves with the edge that captures it has no setup time.
    void notice(int changed) {
        if (changed & RESET_N) on_reset(!(pins & RESET_N));
        if (changed & MOSI) {
            if (selected) on_data();
            mosi_at = now;
        }
        if (changed & CS_N) {
            on_select(!(pins & CS_N));
            cs_at = now;
        }
        if (changed & SCLK) {
            if (selected) on_clock(pins & SCLK);
            sclk_at = now;
        }
    }

    bool powered = false;
};

Model* make_chip();

// Steps the chip that is wired to a Verilated design's `chip_` ports.
template <class Top>
void step_chip(Model& chip, double time, Top& top) {
    int inputs = top.chip_cs_n * CS_N | top.chip_sclk * SCLK | top.chip_mosi * MOSI | RESET_N;
    if constexpr (requires { top.chip_reset_n; }) inputs ^= !top.chip_reset_n * RESET_N;
    const int outputs = chip.step(time, inputs);
    top.chip_miso = bool(outputs & MISO);
    if constexpr (requires { top.chip_drdy_n; }) top.chip_drdy_n = bool(outputs & DRDY_N);
}

extern "C" {
Model* chip_open(const float* ecg, int count, int rate) {
    Model* chip = make_chip();
    chip->ecg.assign(ecg, ecg + count);
    chip->ecg_rate = rate;
    return chip;
}
void chip_close(Model* chip) { delete chip; }
void chip_suffer(Model* chip, int faults) { chip->faults = faults; }
const char* chip_refusal(Model* chip) { return chip->refusal.c_str(); }
int chip_step(Model* chip, double time, int inputs) { return chip->step(time, inputs); }
}
