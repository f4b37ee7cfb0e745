// Brings unrelated one-bit inputs into the clock's domain, two clocks late.
`default_nettype none

module synchronizer #(
    parameter integer WIDTH = 1
) (
    input  wire             clk,
    input  wire [WIDTH-1:0] raw,
    output reg  [WIDTH-1:0] settled = 0
);

    reg [WIDTH-1:0] sampled = 0;  // may be metastable: nothing else reads it

    always @(posedge clk) begin
        sampled <= raw;
        settled <= sampled;
    end

endmodule

`default_nettype wire
