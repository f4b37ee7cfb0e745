// Holds a frame without its parity: 88 bits, or 32. Bits leave in the order they came.
`default_nettype none

module frame_buffer (
    input  wire clk,
    input  wire shift,
    input  wire bit_in,
    input  wire long_frame,
    output wire bit_out
);

    reg [87:0] bits;

    assign bit_out = long_frame ? bits[87] : bits[31];

    always @(posedge clk) begin
        if (shift) bits <= {bits[86:0], bit_in};
    end

endmodule

`default_nettype wire
