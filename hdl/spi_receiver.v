// SPI mode 0, most significant bit first. SCK is sampled like any other input and clocks
// nothing, so it needs no relation to clk beyond being at most a sixth of it.
`default_nettype none

module spi_receiver (
    input  wire       clk,

    // Pins
    input  wire       cs_n,
    input  wire       sck,
    input  wire       mosi,
    output wire       miso,

    // The transfer, in clk's domain
    output reg        selected,
    output reg        bit_valid,
    output reg        bit_value,  // from `bit_valid` until SCK has fallen
    output reg        ended,      // one clock, as `selected` falls
    input  wire [7:0] reply       // goes out during the first byte, then zeros
);

    wire select_now, sck_now, mosi_now;
    reg sck_before;
    reg [7:0] outgoing;

    synchronizer #(.WIDTH(3)) pins (
        .clk(clk), .raw({!cs_n, sck, mosi}), .settled({select_now, sck_now, mosi_now})
    );

    initial {sck_before, selected, bit_valid, ended} = 0;

    assign miso = outgoing[7];

    always @(posedge clk) begin
        sck_before <= sck_now;
        selected   <= select_now;
        bit_valid  <= select_now && sck_now && !sck_before;
        ended      <= selected && !select_now;
        if (!sck_before) bit_value <= mosi_now;

        // Waiting for the falling edge would be too late: the synchronizer has already
        // taken about half a period of the fastest SCK.
        if (!selected) outgoing <= reply;
        else if (bit_valid) outgoing <= {outgoing[6:0], 1'b0};
    end

endmodule

`default_nettype wire
