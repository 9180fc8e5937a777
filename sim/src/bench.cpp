// Runs the Verilog module `bench` for verilator.rs, edge for edge as RustEngine runs its design.
// In: steps of three 64-bit words (until, PLL half period or 0, inputs).
// Out: changes of four words (time, high, driven, to_chips), and all ones at the end of each step.
#include "Vbench.h"
#include <cstdint>
#include <cstdio>

static const uint64_t NEVER = UINT64_MAX;

int main() {
    Vbench bench;
    static char buffer[1 << 16];
    setvbuf(stdout, buffer, _IOFBF, sizeof buffer);
    uint64_t now = 0, oscillator_edge = OSCILLATOR_HALF_PERIOD, pll_edge = NEVER;
    uint64_t change[4] = {0, NEVER, NEVER, NEVER}, step[3];
    bench.clock_100mhz = bench.pll_clock = 0;

    while (fread(step, sizeof step, 1, stdin) == 1) {
        const uint64_t until = step[0], pll_half_period = step[1], inputs = step[2];
        bench.inputs = inputs;
        if (pll_half_period == 0) pll_edge = NEVER;
        else if (pll_edge == NEVER) pll_edge = now + pll_half_period;

        for (;;) {
            bench.eval();
            if (bench.high != change[1] || bench.driven != change[2] || bench.to_chips != change[3]) {
                change[0] = now;
                change[1] = bench.high;
                change[2] = bench.driven;
                change[3] = bench.to_chips;
                fwrite(change, sizeof change, 1, stdout);
            }

            const bool pll_first = pll_edge < oscillator_edge;
            now = pll_first ? pll_edge : oscillator_edge;
            if (now > until) break;
            if (pll_first) {
                bench.pll_clock ^= 1;
                pll_edge += pll_half_period;
            } else {
                bench.clock_100mhz ^= 1;
                oscillator_edge += OSCILLATOR_HALF_PERIOD;
            }
        }
        now = until;
        const uint64_t end[4] = {NEVER, NEVER, NEVER, NEVER};
        fwrite(end, sizeof end, 1, stdout);
        fflush(stdout);
    }
}
