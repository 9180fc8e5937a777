// What must hold at the controller's outputs after any history of its inputs, for any table.
// Nothing is assumed: the button, the UART, ERR, the supply sense, LOCK and the link clock's
// heartbeat are free on every cycle.

// Any waits, which stay as they are, and anything at all in the table's other words.
module SB_RAM40_4K #(
    parameter [255:0] INIT_0 = 0, INIT_1 = 0, INIT_2 = 0, INIT_3 = 0, INIT_4 = 0, INIT_5 = 0,
        INIT_6 = 0, INIT_7 = 0, INIT_8 = 0, INIT_9 = 0, INIT_A = 0, INIT_B = 0, INIT_C = 0,
        INIT_D = 0, INIT_E = 0, INIT_F = 0
) (
    input wire RCLK, RCLKE, RE, WCLK, WCLKE, WE,
    input wire [10:0] RADDR, WADDR,
    input wire [15:0] MASK, WDATA,
    output reg [15:0] RDATA
);
    (* anyconst, keep *) reg [23:0] off_us, supply_us, lock_us, video_off_us;
    (* anyseq *) reg [23:0] other;
    wire [3:0] state = RADDR[3:0];
    wire [23:0] wait_us = state == 0 ? off_us : state == 1 ? supply_us : state == 10 ? lock_us
        : state == 9 ? video_off_us : other;
    always @(posedge RCLK)
        RDATA <= RADDR[7:4] == 13 ? wait_us[15:0] : RADDR[7:4] == 14 ? {other[7:0], wait_us[23:16]} : other[15:0];
endmodule

// Names a wire inside the controller. yosys joins the two when it flattens the design.
`define INSIDE(width, name, path) (* hierconn *) wire [width - 1:0] path ; wire [width - 1:0] name = path ;

module properties (
    input wire clock, button_n, uart_rx, inverter_err, locked, heartbeat, frame_toggle,
    input wire [1:0] supply_sense
);
    localparam OFF = 0, SUPPLY_ON = 1, BLON_OFF = 6, PWM_OFF = 7, INVERTER_OFF = 8, VIDEO_OFF = 9,
        LOCKING = 10;
    wire supply, video, sellvds, inverter, dimming, blon;
    wire [1:0] last_stage;
    controller dut (
        .clock, .button_n, .uart_rx, .inverter_err, .supply_sense, .locked, .heartbeat,
        .frame_toggle, .supply, .last_stage, .video, .sellvds, .inverter, .dimming, .blon
    );
    wire chips = last_stage[0];

    // What the table says.
    `INSIDE(24, off_us, \dut.lookup.memory.memory.off_us )
    `INSIDE(24, supply_us, \dut.lookup.memory.memory.supply_us )
    `INSIDE(24, lock_us, \dut.lookup.memory.memory.lock_us )
    `INSIDE(24, video_off_us, \dut.lookup.memory.memory.video_off_us )
    `INSIDE(1, table_written, \dut.lookup.memory.write )
    `INSIDE(1, table_good, \dut.lookup.good )
    `INSIDE(16, checksum, \dut.lookup.crc.sum )
    `INSIDE(1, guarded, \dut.guard.guarded )
    `INSIDE(2, expected, \dut.guard.expected )
    // What the user does, once debounced or decoded.
    `INSIDE(1, clicked, \dut.switch.clicked )
    `INSIDE(1, held, \dut.switch.held )
    `INSIDE(1, asked_on, \dut.switch.asked_on )
    `INSIDE(1, asked_off, \dut.switch.asked_off )
    `INSIDE(1, err, \dut.sequencer.inverter_err )
    `INSIDE(1, pwm, \dut.sequencer.pwm )
    `INSIDE(3, faults, \dut.sequencer.faults )
    `INSIDE(1, auto_starting, \dut.switch.starting$q )

    // The observer. Its counts stop at their top bit.
    reg [6:0] cycle = 99;             // in the present microsecond
    reg [25:0] step_us = 0;           // since the supply, the chips or video last changed
    reg [11:0] dead_cycles = 0;       // since the link clock last beat under LOCK
    reg [11:0] wrong_cycles = 0;      // since the supply was last right
    reg [5:0] was_right = 0;
    reg [4:0] was_asked = 0;          // bit 0: asked for since the last hold, `off`, fault or lost clock
    reg [4:0] had_err = 0;            // while ERR counts
    reg had_fault = 0, had_table = 0, was_starting = 0, was_cancelled = 0;
    reg had_supply = 0, had_chips = 0, had_video = 0, going_down = 0, had_heartbeat = 0, begun = 0;
    wire stepped = {supply, chips, video} != {had_supply, had_chips, had_video};
    wire is_right = !guarded || supply_sense == expected;
    always @(posedge clock) begin
        {had_supply, had_chips, had_video, had_heartbeat} <= {supply, chips, video, heartbeat};
        begun <= 1;
        cycle <= cycle == 99 ? 0 : cycle + 1;
        step_us <= stepped ? 0 : step_us + (tick && !step_us[25]);
        going_down <= supply && (going_down || chips);
        dead_cycles <= locked && heartbeat != had_heartbeat ? 0 : dead_cycles + !dead_cycles[11];
        wrong_cycles <= is_right || !table_good ? 0 : wrong_cycles + !wrong_cycles[11];
        was_right <= {was_right, is_right};
        was_asked <= {was_asked, !held && !asked_off && !had_fault && dead_cycles < 270
            && (was_asked[0] || clicked || asked_on || auto_starting)};
        was_cancelled <= held || asked_off;
        had_err <= {had_err, err && pwm};
        {had_fault, had_table, was_starting} <= {|faults, table_good, auto_starting};
    end
    `INSIDE(1, tick, \dut.ticker.tick )

    always @* begin
        // The order.
        assert (!(chips || last_stage[1] || sellvds) || supply);
        assert (!video || chips);
        assert (!inverter || video);
        assert (!(dimming || blon) || inverter);
        assert (!blon || pwm);
        // ERR latches a fault and puts the backlight out.
        if (had_err[0]) assert (faults != 0);
        if (had_err[4]) assert (!blon);
        // An automatic start is armed once, as the table passes, and a hold or `off` cancels it.
        if (had_table) assert (!auto_starting || was_starting && !was_cancelled);
        // The table: nothing is powered unless it passed, and nothing can write it.
        assert (!supply || table_good && checksum == 0);
        assert (!table_written);
        // The way up.
        if (supply && !had_supply) assert (step_us > off_us && was_right[5] && was_asked[4]);
        if (chips && !had_chips) assert (step_us > supply_us);
        if (video && !had_video) assert (step_us > lock_us);
        // A powered panel waits no longer for video, or for its supply to go off, than the table says.
        if (supply && !video && !stepped)
            assert (step_us <= 2 + (chips ? lock_us : going_down ? video_off_us : supply_us));
        // 11 us after the clock is lost, only that last wait is left.
        if (dead_cycles >= 1100) assert (!chips && (!supply || going_down));
        // 14 us after the supply goes wrong, it is off.
        if (wrong_cycles >= 1400) assert (!supply);
    end

    // The lemmas are proved like the rest. They carry the induction over a wait of any length.
    `INSIDE(17, ticker, \dut.ticker.remaining$q )
    `INSIDE(1, released, \dut.reset.released )
    `INSIDE(9, word_number, \dut.lookup.word_number$q )
    `INSIDE(9, silent_cycles, \dut.monitor.silent_cycles$q )
    `INSIDE(9, guard_cycles, \dut.guard.wrong_cycles$q )
    `INSIDE(1, wanted, \dut.switch.wanted )
    `INSIDE(4, state, \dut.sequencer.state )
    `INSIDE(1, entered, \dut.sequencer.entered$q )
    `INSIDE(9, age, \dut.sequencer.age$q )
    `INSIDE(1, timing, \dut.sequencer.timing$q )
    `INSIDE(25, remaining_us, \dut.sequencer.remaining_us$q )
    `INSIDE(1, rail, \dut.sequencer.supply )
    wire is_timed = state == OFF || state == SUPPLY_ON || state == LOCKING || state == VIDEO_OFF;
    wire [23:0] wait_us = state == OFF ? off_us : state == SUPPLY_ON ? supply_us
        : state == LOCKING ? lock_us : video_off_us;
    wire signed [27:0] total_us = $signed({1'b0, step_us}) + $signed(remaining_us);
    // The most cycles since a fault that let the sequencer be where it is.
    wire [11:0] step_cycles = entered ? 0 : age[8] ? 262 : age + 1;
    wire [11:0] most_cycles = state == BLON_OFF ? 275 + step_cycles : state == PWM_OFF ? 540 + step_cycles
        : state == INVERTER_OFF ? 805 + step_cycles : state == VIDEO_OFF ? 1070 + step_cycles : 270;
    always @* begin
        assert (cycle < 100 && (!begun || tick == (cycle == 1)));
        assert (begun ? ticker == (cycle == 0 ? 17'h1ffff : 17'd99 - cycle) : cycle == 99 && ticker == 0);
        assert (word_number <= 256 && (released || word_number == 0));
        assert (!table_good || word_number == 256 && checksum == 0);
        assert (state <= 10 && age <= 256 && step_us <= 1 << 25);
        assert (table_good || state == OFF && !timing && age <= 1 && !rail && !supply);
        assert (!wanted || was_asked[0]);
        assert (silent_cycles <= 256 && (silent_cycles[8] || silent_cycles + 4 >= dead_cycles));
        assert (guard_cycles <= 256 && (guard_cycles[8] || guard_cycles + 4 >= wrong_cycles));
        if (state != OFF && state != VIDEO_OFF) assert (dead_cycles <= most_cycles);
        if (state != OFF) assert (wrong_cycles <= most_cycles);
        if (!entered) begin
            assert (timing == (age > 16));
            if (state != OFF) assert (rail);
            if (age > 2 && state != OFF) assert (going_down == (state != SUPPLY_ON));
            if (is_timed && timing) begin
                assert ($signed(remaining_us) >= -1 && total_us >= $signed({1'b0, wait_us}));
                if (state != OFF) assert (total_us <= $signed({1'b0, wait_us}) + 1);
            end
            if (is_timed && !timing && age > 2 && state != OFF)
                assert (step_us == 0 || step_us == 1 && cycle >= 2 && cycle <= age + 3);
        end
    end
endmodule
