// What must hold on the two lines after any history of the master's inputs. The other side may
// stretch any clock, and hold SDA low in any bit or from power-up, for any time. It makes no start,
// stop or clock of its own, which no master could prevent.
module properties (
    input wire clock, microsecond, start, allowed, wants_scl_low, wants_sda_low,
    input wire [7:0] offset
);
    wire scl_low, sda_low, has_byte;
    wire [2:0] state;
    wire [6:0] index;
    wire [7:0] byte_read;
    reg holds_scl = 0, holds_sda;
    wire scl_level = !scl_low && !holds_scl, sda_level = !sda_low && !holds_sda;
    master under_proof (.*);

    always @(posedge clock) if (!scl_level) {holds_scl, holds_sda} <= {wants_scl_low, wants_sda_low};

    // What a device makes of the lines. It listens from a start until a stop, or until the eighth
    // bit says to read. The first fall of SCL ends the start, and each later one ends a bit.
    localparam [1:7] ADDRESS = 7'h50;
    reg scl_was = 0, sda_was = 0, was_listening = 0, listening;
    reg [4:0] falls_before = 0, falls;
    wire falling = scl_was && !scl_level;
    always @* begin
        {listening, falls} = {was_listening, falls_before};
        if (scl_was && scl_level && sda_was != sda_level) {listening, falls} = {!sda_level, 5'd0};
        else if (was_listening && falling && falls_before == 8 && sda_was) listening = 0;
        else if (was_listening && falling) falls = falls_before + 1;
    end
    always @(posedge clock)
        {scl_was, sda_was, was_listening, falls_before} <= {scl_level, sda_level, listening, falls};

    always @* begin
`ifdef ONLY_0X50
        if (was_listening && falling && falls_before >= 1 && falls_before <= 7)
            assert (sda_was == ADDRESS[falls_before]);
`endif
`ifdef NO_DATA
        // The start, and nine bits each for the address and the offset: not one bit more.
        assert (!listening || falls <= 19);
`endif
    end

`ifdef LEMMAS
    // Proved like the rest. They tie the master's state to the device's, for the induction.
    localparam IDLE = 0, START = 1, WRITE_ADDRESS = 2, OFFSET = 3, RESTART = 4, READ_ADDRESS = 5,
        DATA = 6;
    (* hierconn *) wire [2:0] \under_proof.stage$q ;
    (* hierconn *) wire [3:0] \under_proof.slot$q , \under_proof.phase$q ;
    (* hierconn *) wire \under_proof.may_be_writing$q ;
    wire [2:0] stage = \under_proof.stage$q ;
    wire [3:0] slot = \under_proof.slot$q , phase = \under_proof.phase$q ;
    wire is_start = stage == START || stage == RESTART;
    wire is_address = (stage == WRITE_ADDRESS || stage == READ_ADDRESS) && slot < 8;
    wire [0:7] address_byte = {ADDRESS, stage == READ_ADDRESS};
    always @* begin
        assert (!listening || \under_proof.may_be_writing$q );
        if (stage == IDLE) assert (!scl_low);
        else begin
            assert (slot <= 8 || stage == START);
            assert (phase <= 10 || (is_start && sda_low && listening && falls == 0));
            assert (phase <= 5 || scl_level);
            assert (phase <= 4 || !scl_low);
            assert (phase > 4 || scl_low || (stage == START && phase == 4));
        end
        if (stage == START && listening) assert (!scl_low);
        if (is_start && phase >= 1 && phase <= 10) assert (!sda_low);
        if (is_address || stage == WRITE_ADDRESS) assert (listening && falls == slot + 1);
        if (is_address && phase >= 1) assert (sda_low == !address_byte[slot]);
        if (stage == OFFSET) assert (listening && falls == slot + 10);
        if (stage == DATA || (stage == READ_ADDRESS && slot == 8)) assert (!listening);
    end
`endif
endmodule
