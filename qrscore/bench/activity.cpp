// Feeds a core one sample at a time, and counts what switches. Called from activity.py.

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "Vtop.h"

namespace {

struct Counts {
    long long toggles = 0, enables = 0;
};

Vtop top;
long long beats = 0;

constexpr size_t WORDS = (sizeof top.registers + 7) / 8;
uint64_t before[WORDS], after[WORDS];

// One clock. True if the core was ready for a sample in it.
bool tick(Counts& counts) {
    top.clk = 0;
    top.eval();
    const bool ready = top.ready;
    std::memcpy(before, &top.registers, sizeof top.registers);
    counts.enables += __builtin_popcountll(top.enables);
    beats += top.beat;
    top.clk = 1;
    top.eval();
    std::memcpy(after, &top.registers, sizeof top.registers);
    for (size_t k = 0; k < WORDS; k++)
        if (before[k] != after[k]) counts.toggles += __builtin_popcountll(before[k] ^ after[k]);
    return ready;
}

// With no sample on offer, the data may be anything, and the core must not follow it.
void rest(Counts& counts, int clocks) {
    while (clocks--) {
        top.code = ~top.code;
        tick(counts);
    }
}

void until_ready(Counts& counts, int patience) {
    while (!tick(counts)) {
        if (--patience < 0) {
            std::puts("the core took too long over a sample");
            std::exit(1);
        }
    }
}

}  // namespace

int main(int, char** arguments) {
    std::FILE* codes = std::fopen(arguments[1], "rb");
    const int startup = std::atoi(arguments[2]), cycles = std::atoi(arguments[3]);
    const int settling = std::atoi(arguments[4]), idle_clocks = std::atoi(arguments[5]);

    Counts uncounted, work, idle;
    rest(uncounted, startup + settling);
    while (std::fread(&top.code, sizeof top.code, 1, codes)) {
        top.offer = 1;
        until_ready(work, cycles);
        top.offer = 0;
        until_ready(work, cycles);
        rest(work, settling);
        rest(idle, idle_clocks);
    }
    for (long long count : {work.toggles, work.enables, idle.toggles, idle.enables, beats})
        std::printf("%lld\n", count);
}
