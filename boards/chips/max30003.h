// A MAX30003 with an oscillator of its own, as on a breakout.

#include <deque>
#include <map>

#include "model.h"

class Max30003 : public Model {
    static constexpr double FCLK_ERROR = -100e-6;
    static constexpr double LOCK_TIME = 50 * MS;  // the data sheet gives none
    enum Register {
        STATUS = 0x01, MNGR_DYN = 0x05, SW_RST = 0x08, SYNCH = 0x09, FIFO_RST = 0x0A, INFO = 0x0F,
        CNFG_GEN = 0x10, CNFG_EMUX = 0x14, CNFG_ECG = 0x15, ECG_FIFO = 0x21
    };
    enum Flag { PLLINT = 1 << 8, DCLOFFINT = 1 << 20, EOVF = 1 << 22 };
    enum Tag { FAST = 1, LAST = 2, EMPTY = 6, OVERFLOWED = 7 };
    static constexpr int EN_ECG = 1 << 19;

    void power_up() override {
        reset();
        selected = ordered = false;
    }

    void reset() {
        registers = {{MNGR_DYN, 0x3F0000}, {CNFG_GEN, 0x000004}, {CNFG_EMUX, 0x300000}, {CNFG_ECG, 0x805000}};
        general = registers[CNFG_GEN];
        fifo.clear();
        first_command = true;
        overflowed = synchronised = false;
        latched = 0;
    }

    int flags() const {
        const bool watching = (general >> 12 & 3) == 1 && general >> 8 & 7;
        const bool off = watching && now - leads_on_at > 115 * MS;
        return general & EN_ECG ? (now < locked_at ? PLLINT : 0) | (off ? DCLOFFINT : 0) : 0;
    }

    double period() {
        const int master = general >> 20 & 3, rate = registers[CNFG_ECG] >> 22;
        const double nominal = master >= 2 ? 200 : (master ? 500 : 512) / double(1 << rate);
        return 1 / (nominal * (1 + FCLK_ERROR));
    }

    void keep_time() override {
        if (faults & NO_CLOCK) locked_at = now + LOCK_TIME;
        if (!(faults & LEAD_OFF)) leads_on_at = now;
        latched |= flags();
        if (now < due) return;
        due = std::max(due, now - 1 * MS) + period();
        if (!(general & EN_ECG) || now < locked_at) return;
        overflowed |= fifo.size() == 32;
        if (!overflowed) fifo.push_back(sample() << 6 | (recovering() ? FAST : 0) << 3);
    }

    bool recovering() { return faults & SATURATED && registers[MNGR_DYN] >> 22 == 2; }

    int32_t sample() {
        const int config = registers[CNFG_ECG];
        if (registers[CNFG_EMUX] & 0x3F0000 || !synchronised) return 0;  // the inputs are open
        if (faults & (LEAD_OFF | SATURATED)) return 0x1FFFF;
        const double delay = config >> 22 ? 91.3 * MS : config >> 12 & 3 ? 32.3 * MS : 20.3 * MS;
        const double gain = (20 << (config >> 16 & 3)) * (registers[CNFG_EMUX] >> 23 ? -1 : 1);
        return clipped(electrodes(now - delay) / 1000 * gain * (1 << 17), 18);
    }

    void on_select(bool low) override {
        if (low) {
            require(now - cs_at >= 20 * NS, "CSB is high for at least 20 ns");
            require(now - rose_at >= 100 * NS, "CSB falls at least 100 ns after the last SCLK");
            require(!(pins & SCLK), "SCLK idles low");
        } else if (selected) {
            require(bits == 32 && now - rose_at >= 10 * NS, "a command has 32 bits");
        }
        selected = low;
        bits = answer = 0;
        miso = false;
    }

    void on_data() override {
        require(now - rose_at >= 8 * NS, "SDI is held after SCLK rises (mode 0)");
    }

    void on_clock(bool high) override {
        require(now - sclk_at >= 15 * NS && now - cs_at >= 15 * NS, "SCLK's pulses last 15 ns");
        if (!high) {
            miso = bits >= 8 && bits < 32 && answer >> (31 - bits) & 1;
            return;
        }
        require(now - mosi_at >= 8 * NS, "SDI is stable before SCLK rises (mode 0)");
        require(now - rose_at >= 83 * NS, "SCLK is at most 12 MHz");
        rose_at = now;
        shifted = shifted << 1 | bool(pins & MOSI);
        if (++bits == 8 && shifted & 1) answer = read(shifted >> 1 & 0x7F);
        if (bits != 32) return;
        first_command = false;
        if (shifted >> 24 & 1) finish_read(shifted >> 25);
        else write(shifted >> 25, shifted & 0xFFFFFF);
    }

    int32_t read(int address) {
        switch (address) {
        case STATUS: return latched | (overflowed ? EOVF : 0);
        case INFO:
            require(!(first_command && ordered), "INFO is not the first command after a reset");
            if (first_command) return 0;
            return faults & WRONG_IDENTITY ? 0x521000 : 0x523000;
        case ECG_FIFO:
            if (overflowed || fifo.empty()) return (overflowed ? OVERFLOWED : EMPTY) << 3;
            return fifo.front() | (fifo.size() == 1 ? LAST : 0) << 3;
        default: return registers.count(address) ? registers[address] : 0;
        }
    }

    void finish_read(int address) {
        if (address == STATUS) latched = flags();
        if (address == ECG_FIFO && (answer >> 3 & 7) < EMPTY) fifo.pop_front();
    }

    void write(int address, int32_t value) {
        if (address == SW_RST || address == SYNCH || address == FIFO_RST) {
            if (!require(value == 0, "a command's data is zero")) return;
            fifo.clear();
            overflowed = false;
        }
        switch (address) {
        case SW_RST: reset(), ordered = true; return;
        case FIFO_RST: return;
        case SYNCH:
            require(!(flags() & PLLINT) || faults & NO_CLOCK, "SYNCH waits for the PLL");
            synchronised = true;
            due = now + period();
            return;
        case CNFG_GEN:
            require(!(value & 0x802020), "reserved values are not used");
            locked_at = now + LOCK_TIME;
            general = value;
            [[fallthrough]];
        case CNFG_ECG: synchronised = false;
        }
        if (require(registers.count(address), "the register is one that this model knows"))
            registers[address] = value;
    }

    std::map<int, int32_t> registers;
    std::deque<int32_t> fifo;
    double due = 0, locked_at = 0, leads_on_at = 0, rose_at = LONG_AGO;
    // `ordered`: it has been reset since it was plugged in, so the master knows what comes first.
    bool first_command = true, ordered = false, synchronised = false, overflowed = false;
    int bits = 0;
    int32_t general = 0, latched = 0, answer = 0;
    uint32_t shifted = 0;
};

Model* make_chip() { return new Max30003; }
