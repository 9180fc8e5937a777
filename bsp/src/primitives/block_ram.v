// A simulation model of the iCE40's block RAM.
// It holds 256 words of 16 bits. A narrower mode uses one bit of each group of 2, 4 or 8, which the
// address's top bits choose, and shows it on the pin in the middle of that group.
module SB_RAM40_4K #(
    parameter WRITE_MODE = 0, READ_MODE = 0,
    // Not a parameter of the real one. A simulation that is compiled once for many contents reads
    // them from this file.
    parameter CONTENTS = "",
    parameter [255:0] INIT_0 = 0, INIT_1 = 0, INIT_2 = 0, INIT_3 = 0, INIT_4 = 0, INIT_5 = 0,
        INIT_6 = 0, INIT_7 = 0, INIT_8 = 0, INIT_9 = 0, INIT_A = 0, INIT_B = 0, INIT_C = 0,
        INIT_D = 0, INIT_E = 0, INIT_F = 0
) (
    input wire RCLK, RCLKE, RE, WCLK, WCLKE, WE,
    input wire [10:0] RADDR, WADDR,
    input wire [15:0] MASK, WDATA,
    output reg [15:0] RDATA
);
    localparam WRITE_GROUP = 1 << WRITE_MODE, READ_GROUP = 1 << READ_MODE;
    reg [4095:0] cells = {INIT_F, INIT_E, INIT_D, INIT_C, INIT_B, INIT_A, INIT_9, INIT_8,
                          INIT_7, INIT_6, INIT_5, INIT_4, INIT_3, INIT_2, INIT_1, INIT_0};
    reg [15:0] words [0:255];
    integer n, w, r;
    initial begin
        RDATA = 0;
        if (CONTENTS != "") $readmemh(CONTENTS, words);
        else for (n = 0; n < 256; n = n + 1) words[n] = cells[16 * n +: 16];
    end

    always @(posedge WCLK)
        if (WCLKE && WE && WRITE_MODE == 0)
            words[WADDR[7:0]] <= WDATA & ~MASK | words[WADDR[7:0]] & MASK;
        else if (WCLKE && WE)
            for (w = 0; w < 16; w = w + WRITE_GROUP)
                words[WADDR[7:0]][w + WADDR[10:8] % WRITE_GROUP] <= WDATA[w + (WRITE_GROUP - 1) / 2];

    always @(posedge RCLK)
        if (RCLKE && RE && READ_MODE == 0)
            RDATA <= words[RADDR[7:0]];
        else if (RCLKE && RE)
            for (r = 0; r < 16; r = r + READ_GROUP)
                RDATA[r + (READ_GROUP - 1) / 2] <= words[RADDR[7:0]][r + RADDR[10:8] % READ_GROUP];
endmodule
