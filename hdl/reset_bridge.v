// A reset that starts at once, with or without a clock, and ends on a clock edge.
// It also runs after configuration, so the pin may be tied high.
`default_nettype none

module reset_bridge (
    input  wire clk,
    input  wire reset_n,
    output wire reset
);

    reg [1:0] released;

    initial released = 2'b00;

    assign reset = !released[1];

    always @(posedge clk or negedge reset_n) begin
        if (!reset_n) released <= 2'b00;
        else released <= {released[0], 1'b1};
    end

endmodule

`default_nettype wire
