// A Verilated board at the far end of a serial line. Called from simulated.py.

#include <cstdint>
#include <deque>

#include "Vtop.h"

#if __has_include("chip.h")
#define HAS_CHIP
#include "chip.h"
#endif

namespace {

class Board {
  public:
    explicit Board(int divisor) : divisor(divisor) {
        top.rx = 1;
        top.eval();
    }

    void send(uint8_t byte) {
        const int bits = 1 << 9 | byte << 1;  // stop, data, start
        for (int bit = 0; bit < 10; bit++) {
            top.rx = bits >> bit & 1;
            for (int i = 0; i < divisor; i++) tick();
        }
    }

    void tick() {
        top.clk = 0;
        Vtop___024root___eval(top.rootp);  // eval() without its locks
        top.clk = 1;
        Vtop___024root___eval(top.rootp);
        listen();
#ifdef HAS_CHIP
        step_chip(*chip, ticks++ * clock_period, top);
#endif
    }

#ifdef HAS_CHIP
    Model* chip = nullptr;
    double clock_period = 0;
    int64_t ticks = 0;
#endif

    struct Context : VerilatedContext {
        Context() { threads(1); }
    } context;
    Vtop top{&context};
    std::deque<uint8_t> received;

  private:
    void listen() {
        if (elapsed == 0 && top.tx) return;
        if (elapsed++ % divisor != divisor / 2) return;
        if (elapsed < 9 * divisor) {
            byte = byte >> 1 | top.tx << 7;
        } else {
            if (top.tx) received.push_back(byte);
            elapsed = 0;
        }
    }

    const int divisor;
    int elapsed = 0;  // clocks since the start bit began
    uint8_t byte = 0;
};

}  // namespace

extern "C" {
Board* board_open(int divisor) { return new Board(divisor); }
void board_close(Board* board) { delete board; }
int board_waiting(Board* board) { return board->received.size(); }

void board_write(Board* board, const uint8_t* bytes, int count) {
    for (int n = 0; n < count; n++) board->send(bytes[n]);
}

// Runs until `count` bytes have come, or for `clocks`. Returns how many there are.
int board_read(Board* board, uint8_t* bytes, int count, int clocks) {
    auto& received = board->received;
    for (; clocks > 0 && int(received.size()) < count; clocks--) board->tick();
    int n = 0;
    for (; n < count && !received.empty(); received.pop_front()) bytes[n++] = received.front();
    return n;
}

#ifdef HAS_CHIP
void board_attach(Board* board, Model* chip, int clock_hz) {
    board->chip = chip;
    board->clock_period = 1.0 / clock_hz;
}
#endif

int board_leds(Board* board) {
    return board->top.led_beat | board->top.led_noise << 1 | board->top.led_overrun << 2;
}
}
