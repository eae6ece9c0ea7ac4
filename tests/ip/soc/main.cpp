// Clocks soc.v until its processor halts.

#include "Vtop.h"

int main() {
    Vtop soc;
    for (long clock = 0; clock < 100'000'000; clock++) {
        soc.reset = clock < 8;
        soc.clk = 0;
        soc.eval();
        soc.clk = 1;
        soc.eval();
        if (!soc.reset && soc.halted) return 0;
    }
    return 1;
}
