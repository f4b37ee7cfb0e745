// The design with its clock, which is much faster here than in Python. cocotb drives the rest.
module harness #(
    parameter integer CLOCK_HZ = 48_000_000
);

    reg clk = 0, clock_runs = 1;
    reg reset_n = 1, standby = 0, cs_n = 1, sck = 0, mosi = 0;
    wire miso, ppm, busy, trigger;

    always begin
        wait (clock_runs);
        #(0.5e9 / CLOCK_HZ) clk = !clk;
    end

    squitter_modulator #(.CLOCK_HZ(CLOCK_HZ)) dut (
        .clk(clk), .reset_n(reset_n), .standby(standby),
        .cs_n(cs_n), .sck(sck), .mosi(mosi), .miso(miso),
        .ppm(ppm), .busy(busy), .trigger(trigger)
    );

    initial if ($test$plusargs("pins_vcd")) begin
        $dumpfile("pins.vcd");
        $dumpvars(0, cs_n, ppm, busy, trigger);
    end

endmodule
