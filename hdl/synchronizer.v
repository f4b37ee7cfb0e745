// Brings unrelated one-bit inputs into the clock's domain, two clocks late.
`default_nettype none

module synchronizer #(
    parameter integer WIDTH = 1
) (
    input  wire             clk,
    input  wire [WIDTH-1:0] raw,
    output reg  [WIDTH-1:0] settled
);

    reg [WIDTH-1:0] sampled;  // may be metastable: nothing else reads it

    initial {sampled, settled} = 0;

    always @(posedge clk) begin
        sampled <= raw;
        settled <= sampled;
    end

endmodule

`default_nettype wire
