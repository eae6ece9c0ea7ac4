// Streams samples through a Verilated core in its harness. Called from simulation.py.
// With ROUGH defined, the source pauses and the sink stalls at random.

#include <bit>
#include <cstdint>
#include <memory>
#include <random>

#include "Vtop.h"
#include "Vtop___024root.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

namespace {

struct Block {
    const int32_t* samples;
    int64_t sample_count;
    uint64_t* beats;
    int64_t beat_count;
    int32_t* taps;  // one row of `capacity` values for each stage
    int64_t tap_count;
    int64_t stages;
    int64_t capacity;  // of `beats` too
    int64_t clocks;    // that the samples took
    const char* error;
};

class Driver {
  public:
    Driver(int64_t cycles, int64_t startup, int seed)
        : context(seed), random(seed), cycles(cycles), startup(startup) {
        top.clk = top.reset = top.offer = top.sample = 0;
        top.drain = 1;
    }

    // Holds aresetn low for `clocks`. At power-up the harness adds one.
    void reset(Block& block, int64_t clocks) {
        top.eval();  // the first call runs the design's `initial` blocks
        top.reset = 1;
        idle(block, clocks);
        top.reset = 0;
        idle(block, 1);
        spare = startup;
    }

    // Stops if the core takes too long over a sample, and lowers `sample_count` to say which.
    [[gnu::flatten]] void feed(Block& block) {
        // The extra round waits for the last sample to leave the harness.
        for (int64_t n = 0; n <= block.sample_count && !context.gotFinish(); n++) {
            int64_t patience = cycles;
#ifdef ROUGH
            top.offer = 0;
            if (random() % 128 == 0) idle(block, random() % (2 * cycles));
            patience *= 100;
            const uint64_t stall_mask = std::bit_ceil(uint64_t(cycles)) - 1;
#endif
            top.offer = n < block.sample_count;
            if (top.offer) top.sample = block.samples[n];
            int64_t waited = 0;
            do {
#ifdef ROUGH
                top.drain = (random() & stall_mask) == 0;
#endif
                if (waited++ >= patience && --spare < 0) {
                    block.sample_count = n > 0 ? n - 1 : 0;
                    return;
                }
            } while (!tick(block));
            block.clocks += waited;
        }
        top.drain = 1;
    }

    [[gnu::noinline]] void idle(Block& block, int64_t clocks) {
        while (clocks--) tick(block);
    }

    void record([[maybe_unused]] const char* path) {
#if VM_TRACE
        waves = std::make_unique<VerilatedVcdC>();
        top.trace(waves.get(), 99);
        waves->open(path);
#endif
    }

    // Turns the design's ending the simulation into `block.error`.
    void attempt(Block& block, auto action) {
        Verilated::threadContextp(&context);
        try {
            action();
            if (context.gotFinish()) error = "Verilog $finish";
        } catch (const std::runtime_error& fatal) {
            error = fatal.what();
        }
        block.error = error.c_str();
    }

  private:
    // One clock. True if the harness had room for a sample.
    bool tick(Block& block) {
        auto& ports = *top.rootp;
        const bool room = ports.room;
#if RISING_EDGE_ONLY && !VM_TRACE
        // Verilator's scheduler has nothing to decide, and would take a quarter of the time.
        ports.__VnbaTriggered[0] = 1;
        Vtop___024root___eval_nba(&ports);
#else
        set_clock(0);
        set_clock(1);
#endif
        if (ports.beat_valid && block.beat_count < block.capacity) [[unlikely]]
            block.beats[block.beat_count++] = ports.beat;
        if (ports.taps_valid && block.tap_count < block.capacity) [[unlikely]] {
            for (int64_t k = 0; k < block.stages; k++)
                block.taps[k * block.capacity + block.tap_count] = ports.taps[k];
            block.tap_count++;
        }
        return room;
    }

    [[gnu::noinline]] void set_clock(bool level) {
        top.clk = level;
#if VM_TRACE
        top.eval();
        if (waves) waves->dump(context.time());
#else
        Vtop___024root___eval(top.rootp);  // eval() without its locks, which cost more than a core
#endif
        context.timeInc(5);
    }

    struct Context : VerilatedContext {
        // With a seed, whatever has no initial value starts at random.
        explicit Context(int seed) {
            threads(1);
            traceEverOn(VM_TRACE);
            randReset(seed ? 2 : 0);
            randSeed(seed ? seed : 1);
        }
    } context;
    Vtop top{&context};
#if VM_TRACE
    std::unique_ptr<VerilatedVcdC> waves;
#endif
    std::minstd_rand random;
    std::string error;
    const int64_t cycles, startup;
    int64_t spare = 0;  // what is left of the allowance for starting up
};

}  // namespace

extern "C" {
void* driver_open(int64_t cycles, int64_t startup, int seed) {
    return new Driver(cycles, startup, seed);
}
void driver_reset(Driver* driver, Block* block, int64_t clocks) {
    driver->attempt(*block, [=] { driver->reset(*block, clocks); });
}
void driver_feed(Driver* driver, Block* block, int64_t idle_clocks) {
    driver->attempt(*block, [=] {
        const int64_t offered = block->sample_count;
        if (offered) driver->feed(*block);
        if (block->sample_count == offered) driver->idle(*block, idle_clocks);
    });
}
void driver_record(Driver* driver, const char* path) { driver->record(path); }
void driver_close(Driver* driver) { delete driver; }
}
