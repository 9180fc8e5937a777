// Simulation models of the iCE40 primitives, as far as this transmitter uses them.

module SB_DFF (input wire C, input wire D, output reg Q);
    initial Q = 1'b0;
    always @(posedge C) Q <= D;
endmodule

module SB_DFFN (input wire C, input wire D, output reg Q);
    initial Q = 1'b0;
`ifdef VERILATOR
    always @(negedge C) Q <= D;
`else
    // A clock's first step from unknown to low counts as an edge, while D is still unknown.
    always @(negedge C) if ($realtime > 0) Q <= D;
`endif
endmodule

module SB_LUT4 #(parameter [15:0] LUT_INIT = 0) (input wire I0, I1, I2, I3, output wire O);
    assign O = LUT_INIT[{I3, I2, I1, I0}];
endmodule

module SB_CARRY (input wire I0, I1, CI, output wire CO);
    assign CO = I0 & I1 | (I0 | I1) & CI;
endmodule

module SB_GB (input wire USER_SIGNAL_TO_GLOBAL_BUFFER, output wire GLOBAL_BUFFER_OUTPUT);
    assign GLOBAL_BUFFER_OUTPUT = USER_SIGNAL_TO_GLOBAL_BUFFER;
endmodule

// Outputs only: plain, registered or double data rate, with an enable that takes no clock.
module SB_IO #(parameter [5:0] PIN_TYPE = 6'b0, parameter [0:0] PULLUP = 1'b0) (
    inout wire PACKAGE_PIN,
    input wire OUTPUT_CLK, OUTPUT_ENABLE, D_OUT_0, D_OUT_1,
    output wire D_IN_0
);
    // One register for both edges, so that the pin changes once an edge and never glitches.
    reg double_rate = 1'b0;
    always @(posedge OUTPUT_CLK or negedge OUTPUT_CLK) double_rate <= OUTPUT_CLK ? D_OUT_0 : D_OUT_1;
    reg registered = 1'b0;
    always @(posedge OUTPUT_CLK) registered <= D_OUT_0;
    wire level = PIN_TYPE[3] ? D_OUT_0 : PIN_TYPE[2] ? registered : double_rate;
    wire driven = PIN_TYPE[5] ? OUTPUT_ENABLE : 1'b1;
    assign PACKAGE_PIN = driven ? level : 1'bz;
    assign D_IN_0 = PACKAGE_PIN;
endmodule

module SB_PLL40_CORE #(
    parameter FEEDBACK_PATH = "SIMPLE",
    parameter [3:0] DIVR = 0,
    parameter [6:0] DIVF = 0,
    parameter [2:0] DIVQ = 0, FILTER_RANGE = 0
) (
    input wire REFERENCECLK, RESETB, BYPASS,
    output wire PLLOUTGLOBAL, LOCK
);
`ifdef PLL_FROM_BENCH
    assign PLLOUTGLOBAL = bench.pll_clock;
    assign LOCK = bench.pll_lock;
`else
    reg clock = 1'b0, locked = 1'b0;
    assign PLLOUTGLOBAL = clock;
    assign LOCK = locked;
`ifdef VERILATOR
`ifndef VERILATOR_TIMING
`define PLL_WITHOUT_DELAYS
`endif
`endif
`ifndef PLL_WITHOUT_DELAYS
    // Follows the reference's measured period, so it needs no particular time unit.
    realtime first_edge, half_period;
    initial begin
        @(posedge REFERENCECLK) first_edge = $realtime;
        @(posedge REFERENCECLK) locked = 1'b1;
        half_period = ($realtime - first_edge) * (DIVR + 1) * (1 << DIVQ) / (DIVF + 1) / 2;
        forever #(half_period) clock = ~clock;
    end
`endif
`endif
endmodule
