// The property for Yosys: whatever the inputs do, `ppm` is never high on more than a
// microsecond's worth of clocks in a row, and never in reset.
module pulse_limit #(
    parameter integer CLOCK_HZ = 48_000_000,
    parameter integer LIMIT_CLOCKS = 48
) (
    input wire clk, reset_n, standby, cs_n, sck, mosi
);

    wire ppm;
    reg [7:0] high_clocks = 0;

    squitter_modulator #(.CLOCK_HZ(CLOCK_HZ)) dut (
        .clk(clk), .reset_n(reset_n), .standby(standby),
        .cs_n(cs_n), .sck(sck), .mosi(mosi), .ppm(ppm)
    );

    always @(posedge clk) high_clocks <= ppm ? high_clocks + 1 : 0;

    always @* begin
        if (ppm) assert (high_clocks < LIMIT_CLOCKS);
        if (!reset_n) assert (!ppm);
    end

endmodule
