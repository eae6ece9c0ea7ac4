// An exported reader, wired to the model of its chip. Called from test_chips.py.

#include "Vtop.h"
#include "chip.h"

struct Bench {
    VerilatedContext context;
    Vtop top{&context};
    int64_t ticks = 0;
};

extern "C" {
Bench* bench_open() { return new Bench; }

// Notes each sample that is taken, and the status that goes with it. Returns how many.
int bench_run(Bench* bench, Model* chip, int clock_hz, int clocks, int ready, int32_t* found) {
    Vtop& top = bench->top;
    int count = 0;
    for (; clocks > 0; clocks--, bench->ticks++) {
        top.aresetn = bench->ticks > 1;
        top.m_axis_tready = ready;
        top.aclk = 0;
        Vtop___024root___eval(top.rootp);
        if (top.m_axis_tvalid && ready) {
            found[2 * count] = int32_t(top.m_axis_tdata << 8) >> 8;
            found[2 * count++ + 1] = top.status;
        }
        top.aclk = 1;
        Vtop___024root___eval(top.rootp);
        step_chip(*chip, double(bench->ticks) / clock_hz, top);
    }
    return count;
}
}
