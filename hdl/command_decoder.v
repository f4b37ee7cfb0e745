// Judges each SPI transfer, and starts a frame only after one that was exactly right.
//
// A transfer is a command byte, whose low four bits count the bytes that follow. The length
// is stated so that a long frame cut off after four bytes cannot pass for a short one.
`default_nettype none

module command_decoder (
    input  wire clk,
    input  wire reset,

    // From the SPI receiver
    input  wire selected,
    input  wire bit_valid,
    input  wire bit_value,
    input  wire ended,

    // To the modulator
    input  wire ready,
    output reg  store,        // bit_value belongs to the frame
    output reg  start,
    output wire long_frame,   // valid with `start`

    // Faults, held until a later transfer has read the status byte
    output reg  malformed,
    output reg  refused
);

    localparam [7:0] READ_STATUS = 8'hC0, SEND_SHORT = 8'hC4, SEND_LONG = 8'hCB;

    reg [7:0] command;
    reg [6:0] payload_bits;  // -8 to -1 during the command byte
    reg in_payload;
    reg known;
    reg complete;
    reg spoiled;             // bits after the last, or a reset since the first
    reg blocked;             // the modulator was not ready at some time in this transfer

    wire well_formed = complete && !spoiled;
    wire has_frame = command[3:2] != 2'b00;

    assign long_frame = command[3];

    always @(posedge clk) begin
        if (!selected) begin
            payload_bits <= -7'd8;
            in_payload   <= 1'b0;
        end else if (bit_valid) begin
            payload_bits <= payload_bits + 7'd1;
            if (&payload_bits[2:0]) in_payload <= 1'b1;
        end
        if (bit_valid && !in_payload) command <= {command[6:0], bit_value};

        // Bits are six clocks apart or more, so the comparisons can take two.
        known    <= command == READ_STATUS || command == SEND_SHORT || command == SEND_LONG;
        complete <= in_payload && known && payload_bits == {command[3:0], 3'd0};
        blocked  <= selected && (blocked || !ready);
        store    <= bit_valid && in_payload && !blocked;
    end

    always @(posedge clk or posedge reset) begin
        if (reset) begin
            spoiled   <= 1'b1;
            start     <= 1'b0;
            malformed <= 1'b0;
            refused   <= 1'b0;
        end else begin
            spoiled <= selected && (spoiled || (bit_valid && complete));
            start   <= ended && well_formed && has_frame && !blocked;
            if (ended) begin
                malformed <= !well_formed;
                refused   <= (well_formed && has_frame && blocked) || (refused && !in_payload);
            end
        end
    end

endmodule

`default_nettype wire
