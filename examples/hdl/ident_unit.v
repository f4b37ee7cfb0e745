// A unit under test that sends identification, and nothing else. The message starts on a whole
// flight ID, repeats every 4.8 to 5.2 s, and stops 60 s after the last flight ID word.
`default_nettype none

module ident_unit #(
    // Every time is worked out from this, so a simulation can use a slow clock.
    parameter integer CLOCK_HZ = 48_000_000,
    parameter [23:0] ADDRESS = 24'h4840D6
) (
    input wire        clk,
    input wire        reset,
    input wire [15:0] seed,

    // From two ARINC 429 receivers. A word is in wire order, and valid for one clock.
    input wire        fms_valid,
    input wire [31:0] fms_word,
    input wire        control_valid,
    input wire [31:0] control_word,

    // To a modulator, for one clock.
    output reg          frame_valid,
    output wire [111:0] frame
);

    localparam integer CLOCKS_PER_MS = CLOCK_HZ / 1000;
    localparam [15:0] STOP_AGE_MS = 16'd60_000;
    localparam [15:0] LONGEST_GAP_MS = 16'd900;  // between two words of one flight ID
    localparam [15:0] SHORTEST_INTERVAL_MS = 16'd4_801;
    localparam [15:0] INTERVAL_STEPS = 16'd399;

    // The label's highest bit is sent first, so it is the word's lowest.
    function [7:0] label_of(input [7:0] low_byte);
        integer i;
        for (i = 0; i < 8; i = i + 1) label_of[i] = low_byte[7-i];
    endfunction

    function is_legal(input [6:0] ascii);
        is_legal = (ascii >= 7'h41 && ascii <= 7'h5A) || (ascii >= 7'h30 && ascii <= 7'h39)
            || ascii == 7'h20 || ascii == 7'h00;
    endfunction

    function [5:0] six_bits(input [6:0] ascii);
        six_bits = ascii == 7'h00 ? 6'h20 : ascii[5:0];
    endfunction

    function [23:0] parity_of(input [87:0] data);
        integer i;
        begin
            parity_of = 24'd0;
            for (i = 87; i >= 0; i = i - 1)
                parity_of = (parity_of << 1) ^ ({24{parity_of[23] ^ data[i]}} & 24'hFFF409);
        end
    endfunction

    // Labels 233 to 236 hold two characters each. A word with bad parity, a status (SSM) of 01 or
    // 10, or a character that cannot be sent is not new data.
    wire [7:0] place = label_of(fms_word[7:0]) - 8'o233;
    wire is_id_word = fms_valid && (^fms_word) && fms_word[30] == fms_word[29] && place < 8'd4
        && is_legal(fms_word[16:10]) && is_legal(fms_word[24:18]);
    wire [11:0] pair = {six_bits(fms_word[16:10]), six_bits(fms_word[24:18])};
    wire is_discrete_word = control_valid && (^control_word) && control_word[30:29] == 2'b00
        && label_of(control_word[7:0]) == 8'o271;

    reg [31:0] prescaler;
    reg [15:0] age_ms;  // of the last flight ID word; it stays at STOP_AGE_MS, so it cannot wrap
    reg [15:0] wait_ms;  // until the next frame
    reg [31:0] chance;
    reg [ 7:0] next_place;
    reg [35:0] arriving;
    reg [47:0] callsign;
    reg running, standby;

    wire [87:0] head = {5'd18, 3'd0, ADDRESS, 5'd4, 3'd1, callsign};  // DF, CF, TYPE, category
    assign frame = {head, parity_of(head)};

    wire new_ms = prescaler == 0;
    wire continues = place == 0 || (place == next_place && age_ms < LONGEST_GAP_MS);

    always @(posedge clk) begin
        frame_valid <= 1'b0;
        prescaler <= new_ms ? CLOCKS_PER_MS - 1 : prescaler - 1;

        if (new_ms) begin
            if (age_ms == STOP_AGE_MS) running <= 1'b0;
            else age_ms <= age_ms + 1;

            if (wait_ms > 1) wait_ms <= wait_ms - 1;
            else if (running) begin
                frame_valid <= !standby;
                wait_ms <= SHORTEST_INTERVAL_MS + chance[31:16] % INTERVAL_STEPS;
                chance <= chance * 32'd1_664_525 + 32'd1_013_904_223;
            end
        end

        if (is_discrete_word) standby <= control_word[11];

        if (is_id_word) begin
            age_ms <= 0;
            arriving <= {arriving[23:0], pair};
            next_place <= continues ? place + 1 : 0;
            if (continues && place == 3) begin
                callsign <= {arriving, pair};
                running <= 1'b1;
            end
        end

        if (reset) begin
            {prescaler, wait_ms, next_place, running, standby, frame_valid} <= 0;
            age_ms <= STOP_AGE_MS;
            chance <= {seed, ~seed};
        end
    end

endmodule

`default_nettype wire
