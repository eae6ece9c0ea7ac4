// An ADS1292R on its internal clock, with START low and the electrodes on channel 2 (SBAS502B).

#include <array>

#include "model.h"

class Ads1292r : public Model {
    // Its oscillator is 0.4% fast. Timing is held against the slowest clock that the sheet allows.
    static constexpr double CLK = 1 / (512e3 * 1.004), MOD = 4 * CLK, SLOW_CLK = 2170 * NS;
    static constexpr double ELECTRODE_OFFSET_MV = 20;
    enum Register { ID, CONFIG1, CONFIG2, LOFF, CH1SET, CH2SET, RLD_SENS, LOFF_SENS, COUNT = 12 };

    void power_up() override {
        powered_at = now;
        initialised = selected = converting = false;
        drdy_n = true;
    }

    // It answers only after a reset pulse that follows its power-on reset.
    void on_reset(bool low) override {
        if (low) {
            reset_fell_at = now;
            initialised = converting = false;
        } else if (reset_fell_at >= powered_at + 4096 * MOD) {
            require(now - reset_fell_at >= 4 * SLOW_CLK, "RESET is low for at least one tMOD");
            require(now - reset_fell_at < 512 * MOD, "a longer RESET powers it down");
            initialised = true;
            reset(18 * SLOW_CLK);
        }
    }

    void reset(double takes) {
        registers = {0x73, 0x02, 0x80, 0x10, 0, 0, 0, 0, 0, 0x00, 0x02, 0x0C};
        continuous = drdy_n = true;
        converting = false;
        frame = {};
        busy_until = now + takes;
    }

    double period() const { return MOD * (1024 >> (registers[CONFIG1] & 7)); }

    void keep_time() override {
        if (!converting || now < due - 4 * CLK) return;
        drdy_n = true;
        if (now < due) return;
        require(!(selected && continuous && bits), "a sample is read before the next is ready");
        const int off = faults & LEAD_OFF && registers[CONFIG2] & 0x40 ? registers[LOFF_SENS] & 4 : 0;
        const int32_t words[] = {0xC00000 | off << 15, 0, channel_2()};
        for (int n = 0; n < 9; n++) frame[n] = words[n / 3] >> (16 - n % 3 * 8);
        drdy_n = false;
        due += period();
    }

    int32_t channel_2() const {
        static constexpr int GAINS[] = {6, 1, 2, 3, 4, 8, 12, 0};
        const int set = registers[CH2SET];
        if (set & 0x8F) return 0;  // powered down, or not on the electrodes
        const bool has_reference = registers[CONFIG2] & 0x20 && now >= reference_at + 100 * MS;
        if (!has_reference || faults & LEAD_OFF) return 0x7FFFFF;
        const double full_scale_mv = (registers[CONFIG2] & 0x10 ? 4033.0 : 2420.0) / GAINS[set >> 4];
        const double mv = ELECTRODE_OFFSET_MV + electrodes(due - 1.5 * period());  // a sinc³ filter
        return clipped(mv / full_scale_mv * 0x7FFFFF, 24);
    }

    void on_select(bool low) override {
        if (low && initialised) {
            require(now - cs_at >= 2 * SLOW_CLK, "CS is high for at least 2 tCLK");
        } else if (selected) {
            require(now - sclk_at >= 4 * SLOW_CLK, "CS rises at least 4 tCLK after the last SCLK");
            require(bits % 8 == 0 && !left && !opcode, "a command is sent whole");
        }
        selected = low && initialised;
        require(!selected || !(pins & SCLK), "SCLK idles low");
        bits = opcode = left = 0;
        reading = continuous;
        miso = false;
    }

    void on_data() override {
        require(pins & SCLK || now - sclk_at >= 10 * NS, "DIN is held after SCLK falls (mode 1)");
    }

    void on_clock(bool high) override {
        require(now - sclk_at >= 15 * NS && now - cs_at >= 6 * NS, "SCLK's pulses last 15 ns");
        if (high) {
            require(now >= busy_until, "nothing is sent while it resets");
            fast |= bits % 8 && now - rose_at < SLOW_CLK / 2;
            rose_at = now;
            const int byte = reading ? frame[bits / 8 % 9] : answer;
            miso = byte >> (7 - bits % 8) & 1;
            return;
        }
        require(now - mosi_at >= 10 * NS, "DIN is stable before SCLK falls (mode 1)");
        drdy_n = true;
        shifted = shifted << 1 | bool(pins & MOSI);
        if (++bits % 8 == 0) take(shifted);
    }

    void take(uint8_t byte) {
        const bool too_soon = now - byte_at < 4 * SLOW_CLK, too_fast = fast;
        byte_at = now;
        fast = false;
        answer = 0;
        if (!opcode && !byte) return;  // DIN is low while a sample is read
        require(!too_soon, "bytes of commands end at least 4 tCLK apart");
        require(!too_fast || !opcode, "SCLK is at most twice fCLK for registers");
        if (!opcode) return command(byte);
        if (!left) {
            left = (byte & 0x1F) + 1;
        } else {
            if (opcode == 0x40) write(byte);
            address++;
            if (!--left) opcode = 0;
        }
        if (opcode == 0x20 && require(address < COUNT, "there are twelve registers"))
            answer = address == ID && faults & WRONG_IDENTITY ? 0x52 : registers[address];
    }

    void command(uint8_t byte) {
        if (!require(!continuous || byte == 0x11, "SDATAC comes before any other command")) return;
        reading = false;
        switch (byte & 0xE0 ? byte & 0xE0 : byte) {
        case 0x06: return reset(36 * SLOW_CLK);
        case 0x08:
            if (!converting) due = now + 4 * period() + 4 * MOD;
            converting = true;
            return;
        case 0x0A: converting = false; return;
        case 0x10:
            require(!converting || due - now > 4 * SLOW_CLK, "RDATAC keeps clear of DRDY");
            continuous = true;
            return;
        case 0x11: continuous = false; return;
        case 0x20:
        case 0x40: opcode = byte & 0xE0, address = byte & 0x1F; return;
        default: require(false, "the opcode is one that this model knows");
        }
    }

    void write(uint8_t value) {
        // Of each register, the bits that are fixed, and what they must be.
        static constexpr uint8_t FIXED[] = {0, 0x78, 0x84, 0x12, 0, 0, 0, 0xC0, 0xA0, 0x02, 0x79, 0xF0};
        static constexpr uint8_t MUST[] = {0, 0x00, 0x80, 0x10, 0, 0, 0, 0x00, 0x00, 0x02, 0x01, 0x00};
        if (!require(address > ID && address < COUNT, "the register can be written")) return;
        require((value & FIXED[address]) == MUST[address], "fixed bits keep their values");
        if (address == CH1SET || address == CH2SET)
            require(!(value & 0x80) || (value & 0xF) == 1, "a channel that is off is shorted");
        if (address == CONFIG2 && value & ~registers[CONFIG2] & 0x20) reference_at = now;
        registers[address] = value;
    }

    std::array<uint8_t, COUNT> registers{};
    std::array<uint8_t, 9> frame{};
    double powered_at = 0, reset_fell_at = LONG_AGO, busy_until = 0, reference_at = 0, due = 0;
    double rose_at = LONG_AGO, byte_at = LONG_AGO;
    bool initialised = false, continuous = true, converting = false, reading = false, fast = false;
    int bits = 0, opcode = 0, address = 0, left = 0;
    uint8_t shifted = 0, answer = 0;
};

Model* make_chip() { return new Ads1292r; }
