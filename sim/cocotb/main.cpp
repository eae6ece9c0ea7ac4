// Runs bench.v under Verilator for cocotb. A main that serves any design must visit every VPI
// callback at every clock edge. This one drives the clock itself, and lets cocotb in only when the
// bench has news or a timer is due.

#include <string>

#include "Vtop.h"
#include "Vtop___024root.h"
#include "verilated_vpi.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

extern "C" void vlog_startup_routines_bootstrap();  // loads cocotb

double sc_time_stamp() { return 0; }  // the context keeps the time

namespace {

constexpr uint64_t PERIOD = 10;  // ns

class Bench {
  public:
    explicit Bench(VerilatedContext& context) : context(context), top(&context, "") {
#if VM_TRACE
        const std::string option = context.commandArgsPlusMatch("waves=");
        top.trace(&waves, 99);
        waves.open(option.substr(option.find('=') + 1).c_str());
#endif
    }

    void run() {
        VerilatedVpi::callCbs(cbStartOfSimulation);
        while (!context.gotFinish()) {
            settle();
            const uint64_t deadline = VerilatedVpi::cbNextDeadline();
            const bool news = clock_until(deadline);
            if (!news) context.time(deadline);
            VerilatedVpi::callCbs(cbNextSimTime);
            if (!news) VerilatedVpi::callTimedCbs();
        }
        top.final();
        VerilatedVpi::callCbs(cbEndOfSimulation);
    }

  private:
    // The regions of one time step, in the standard's order.
    void settle() {
        do {
            top.eval();
            VerilatedVpi::clearEvalNeeded();
            while (VerilatedVpi::callValueCbs()) continue;
            VerilatedVpi::callCbs(cbReadWriteSynch);
            VerilatedVpi::doInertialPuts();
        } while (VerilatedVpi::evalNeeded() || VerilatedVpi::hasCbs(cbReadWriteSynch));
        VerilatedVpi::callCbs(cbReadOnlySynch);
    }

    // True if it stopped early, at a rising edge.
    [[gnu::flatten]] bool clock_until(uint64_t deadline) {
        auto& ports = *top.rootp;
        while (next_edge < deadline) {
#if RISING_EDGE_ONLY && !VM_TRACE
            context.time(next_edge);
            ports.__VnbaTriggered[0] = 1;  // as in driver.cpp
            Vtop___024root___eval_nba(&ports);
            ports.__VnbaTriggered[0] = 0;
#else
            set_clock(0, next_edge - PERIOD / 2);
            set_clock(1, next_edge);
#endif
            next_edge += PERIOD;
            if (ports.news || context.gotFinish()) [[unlikely]] return true;
        }
        return false;
    }

    [[gnu::noinline]] void set_clock(bool level, uint64_t time) {
        top.clk = level;
        if (level) context.time(time);
#if VM_TRACE
        top.eval();
        if (top.tracing) waves.dump(time);
#else
        Vtop___024root___eval(top.rootp);
#endif
    }

    VerilatedContext& context;
    Vtop top;
#if VM_TRACE
    VerilatedVcdC waves;
#endif
    uint64_t next_edge = PERIOD / 2;
};

}  // namespace

int main(int argc, char** argv) {
    VerilatedContext& context = *Verilated::defaultContextp();
    context.commandArgs(argc, argv);
    context.threads(1);
    context.traceEverOn(VM_TRACE);
    context.fatalOnVpiError(false);  // cocotb asks for what Verilator does not have
    Bench bench(context);
    vlog_startup_routines_bootstrap();
    bench.run();
#if VM_COVERAGE
    context.coveragep()->write();
#endif
}
