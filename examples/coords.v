// Draws the `coords` pattern on a V260B1-L07, one pixel a beat, through lvds_tx.
//
//   lvds-jig core   --panel V260B1-L07 --out out/coords-v
//   lvds-jig build  --panel V260B1-L07 --out out/coords-v --design examples/coords.v out/coords-v/lvds_tx.v
//   lvds-jig verify --panel V260B1-L07 --out out/coords-v --pattern coords
//
// The button powers the panel up, and once it is lit, down again.
module coords (
    input  wire clock_100mhz, button_n, uart_rx, inverter_err,
    output wire uart_tx, sellvds,
    output reg  panel_enable, inverter_enable, dimming, blon,
    output wire [7:0] led,
    inout  wire odd_lane0_n, odd_lane0_p, odd_lane1_n, odd_lane1_p, odd_lane2_n, odd_lane2_p,
    inout  wire odd_lane3_n, odd_lane3_p, odd_clock_n, odd_clock_p,
    inout  wire even_lane0_n, even_lane0_p, even_lane1_n, even_lane1_p, even_lane2_n, even_lane2_p,
    inout  wire even_lane3_n, even_lane3_p, even_clock_n, even_clock_p
);
    localparam WIDTH = 1366, HEIGHT = 768;
    // The panel file's delays, added up. The first stretch is the least time off.
    localparam SUPPLY_MS = 1000, VIDEO_MS = 1025, INVERTER_MS = 1530, PWM_MS = 1680, BLON_MS = 2000;

    wire locked, ready, underrun;

    // The picture: move on whenever a pixel is taken.
    reg [10:0] x = 0, y = 0;
    reg first = 1;
    always @(posedge clock_100mhz) if (ready) begin
        first <= x == WIDTH - 1 && y == HEIGHT - 1;
        x <= x == WIDTH - 1 ? 0 : x + 1;
        if (x == WIDTH - 1) y <= y == HEIGHT - 1 ? 0 : y + 1;
    end

    // The power sequence: one count goes up through the steps, and back down through them.
    reg [16:0] cycles = 0;
    reg [10:0] ms = 0;
    reg [1:0] pressed = 0, err = 0;
    reg tick = 0, going_up = 0, video = 0, lost_clock = 0;
    initial {panel_enable, inverter_enable, dimming, blon} = 0;
    always @(posedge clock_100mhz) begin
        pressed <= {pressed[0], !button_n};
        err <= {err[0], inverter_err};
        tick <= cycles == 99_998;
        cycles <= tick ? 0 : cycles + 1;
        if (tick && going_up && !blon) ms <= ms + 1;
        // A button that is still held keeps the time off from ending, and so cannot restart it.
        if (tick && !going_up && ms != 0 && (panel_enable || !pressed[1])) ms <= ms - 1;
        // Without a clock the panel must be off within 50 ms, so the count runs down at once.
        lost_clock <= video && (lost_clock || !locked);
        if (lost_clock) ms <= ms - 1;
        if (pressed[1] && ms == 0) going_up <= 1;
        if ((pressed[1] && blon) || !locked || (err[1] && dimming)) going_up <= 0;

        panel_enable <= ms >= SUPPLY_MS;
        video <= ms >= VIDEO_MS;
        inverter_enable <= ms >= INVERTER_MS;
        dimming <= ms >= PWM_MS;  // full brightness
        blon <= ms >= BLON_MS;
    end

    assign led = {5'b0, underrun, panel_enable, locked};
    assign uart_tx = 1'b1;

    lvds_tx tx (
        .clock_100mhz(clock_100mhz), .locked(locked),
        .panel_powered(panel_enable), .video_enable(video), .sellvds(sellvds),
        .pixel_clock(clock_100mhz), .valid(1'b1), .ready(ready), .start_of_frame(first),
        .pixel({x[7:0], y[7:0], x[10:3] ^ y[10:3]}), .underrun(underrun),
        .odd_lane0_n(odd_lane0_n), .odd_lane0_p(odd_lane0_p),
        .odd_lane1_n(odd_lane1_n), .odd_lane1_p(odd_lane1_p),
        .odd_lane2_n(odd_lane2_n), .odd_lane2_p(odd_lane2_p),
        .odd_lane3_n(odd_lane3_n), .odd_lane3_p(odd_lane3_p),
        .odd_clock_n(odd_clock_n), .odd_clock_p(odd_clock_p),
        .even_lane0_n(even_lane0_n), .even_lane0_p(even_lane0_p),
        .even_lane1_n(even_lane1_n), .even_lane1_p(even_lane1_p),
        .even_lane2_n(even_lane2_n), .even_lane2_p(even_lane2_p),
        .even_lane3_n(even_lane3_n), .even_lane3_p(even_lane3_p),
        .even_clock_n(even_clock_n), .even_clock_p(even_clock_p)
    );
endmodule
