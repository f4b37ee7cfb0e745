// Mode S parity, a bit at a time. After the last data bit, `parity_bit` is the first bit of the
// parity; fed back in as `bit_in`, it cancels the feedback and the other 23 follow.
`default_nettype none

module crc24 (
    input  wire clk,
    input  wire clear,
    input  wire shift,
    input  wire bit_in,
    output wire parity_bit
);

    localparam [23:0] GENERATOR = 24'hFFF409;

    reg [23:0] remainder;

    assign parity_bit = remainder[23];

    always @(posedge clk) begin
        if (clear) remainder <= 24'd0;
        else if (shift) remainder <= (remainder << 1) ^ (GENERATOR & {24{parity_bit ^ bit_in}});
    end

endmodule

`default_nettype wire
