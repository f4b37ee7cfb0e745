// Sends the preamble, the data and the parity, in steps of half a microsecond.
//
//   microsecond  0   1   2   3   4   5   6   7   8     9
//   ppm          #_  #_  __  _#  _#  __  __  __  #_=1  _#=0 ...
`default_nettype none

module ppm_modulator #(
    parameter integer CLOCK_HZ = 48_000_000
) (
    input  wire clk,
    input  wire reset,

    // The frame
    input  wire start,
    input  wire start_long,
    output reg  long_frame,
    input  wire data_bit,
    output reg  next_bit,  // data_bit has been used

    // Pins
    output reg  ppm,
    output reg  busy,      // from just before the first edge to the end of the last bit
    output reg  trigger    // the 8 us of the preamble
);

    // Verilog-2005 has no $error, but every tool names a module that it cannot find.
    generate
        if (CLOCK_HZ <= 0 || CLOCK_HZ % 2_000_000 != 0) begin : refuse
            CLOCK_HZ_must_be_a_multiple_of_2_MHz bad_parameter ();
        end
    endgenerate

    localparam integer LAST_CLOCK = CLOCK_HZ / 2_000_000 - 1;
    localparam integer TIMER_BITS = LAST_CLOCK > 0 ? $clog2(LAST_CLOCK + 1) : 1;
    localparam [15:0] PREAMBLE = 16'b10_10_00_01_01_00_00_00;  // sent from the left

    // Every part of a frame is a whole number of 8 us blocks: one of preamble, 4 or 11 of data,
    // and 3 of parity.
    localparam [3:0] SHORT_LAST_DATA = 4'd4, LONG_LAST_DATA = 4'd11, PARITY_BLOCKS = 4'd3;
    localparam [1:0] IN_PREAMBLE = 2'd0, IN_DATA = 2'd1, IN_PARITY = 2'd2, FINISHED = 2'd3;

    reg [TIMER_BITS-1:0] timer;
    reg tick;         // every 0.5 us while busy
    reg [3:0] block;  // these three describe the step that the next tick sends
    reg [3:0] step;
    reg [1:0] part;
    reg last_block;   // of this part
    wire parity_bit;

    wire second_half = step[0];
    wire [3:0] last_data = long_frame ? LONG_LAST_DATA : SHORT_LAST_DATA;
    wire [3:0] last_parity = long_frame ? LONG_LAST_DATA + PARITY_BLOCKS
                                        : SHORT_LAST_DATA + PARITY_BLOCKS;
    wire frame_bit = part == IN_DATA ? data_bit : parity_bit;

    // With `next_bit`, `ppm` holds the first half of a bit, which equals the bit.
    crc24 crc (.clk(clk), .clear(!busy), .shift(next_bit), .bit_in(ppm), .parity_bit(parity_bit));

    always @(posedge clk) begin
        if (!busy) begin
            long_frame <= start_long;
            timer      <= 0;
            tick       <= 1'b0;
            next_bit   <= 1'b0;
            block      <= 4'd0;
            step       <= 4'd0;
            part       <= IN_PREAMBLE;
        end else begin
            timer    <= timer == 0 ? LAST_CLOCK[TIMER_BITS-1:0] : timer - 1'b1;
            tick     <= timer == 0;
            next_bit <= tick && !second_half && (part == IN_DATA || part == IN_PARITY);
            if (tick) {block, step} <= {block, step} + 8'd1;
            if (tick && &step && last_block) part <= part + 2'd1;
        end
        last_block <= block == 4'd0 || block == last_data || block == last_parity;
    end

    initial {ppm, busy, trigger} = 0;

    always @(posedge clk or posedge reset) begin
        if (reset) begin
            ppm     <= 1'b0;
            busy    <= 1'b0;
            trigger <= 1'b0;
        end else if (!busy) begin
            ppm     <= 1'b0;
            busy    <= start;
        end else if (tick) begin
            // A second half is the opposite of the first whatever the data does meanwhile,
            // so no pulse can be longer than two steps.
            case (part)
                IN_PREAMBLE: ppm <= PREAMBLE[~step];
                FINISHED:    ppm <= 1'b0;
                default:     ppm <= second_half ? !ppm : frame_bit;
            endcase
            busy    <= part != FINISHED;
            trigger <= part == IN_PREAMBLE;
        end
    end

endmodule

`default_nettype wire
