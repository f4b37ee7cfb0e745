// The top level: a frame without parity comes in over SPI and leaves as pulses on `ppm`.
// README.md gives the protocol.
`default_nettype none

module squitter_modulator #(
    parameter integer CLOCK_HZ = 48_000_000  // any multiple of 2 MHz
) (
    input  wire clk,
    input  wire reset_n,
    input  wire standby,

    input  wire cs_n,
    input  wire sck,
    input  wire mosi,
    output wire miso,

    output wire ppm,
    output wire busy,
    output wire trigger
);

    wire reset, in_standby;
    wire selected, bit_valid, bit_value, ended;
    wire store, start, start_long, malformed, refused;
    wire long_frame, data_bit, next_bit;

    // Lets the firmware tell a working design from a loose wire, or from one held in reset.
    wire [3:0] signature = reset ? 4'h0 : 4'hA;

    reset_bridge reset_pin (.clk(clk), .reset_n(reset_n), .reset(reset));

    synchronizer standby_pin (.clk(clk), .raw(standby), .settled(in_standby));

    spi_receiver spi (
        .clk(clk),
        .cs_n(cs_n), .sck(sck), .mosi(mosi), .miso(miso),
        .selected(selected), .bit_valid(bit_valid), .bit_value(bit_value), .ended(ended),
        .reply({signature, in_standby, busy, refused, malformed})
    );

    command_decoder decoder (
        .clk(clk), .reset(reset),
        .selected(selected), .bit_valid(bit_valid), .bit_value(bit_value), .ended(ended),
        .ready(!busy && !in_standby), .store(store), .start(start), .long_frame(start_long),
        .malformed(malformed), .refused(refused)
    );

    frame_buffer buffer (
        .clk(clk),
        .shift(store || next_bit), .bit_in(bit_value),
        .long_frame(long_frame), .bit_out(data_bit)
    );

    ppm_modulator #(.CLOCK_HZ(CLOCK_HZ)) modulator (
        .clk(clk), .reset(reset),
        .start(start), .start_long(start_long), .long_frame(long_frame),
        .data_bit(data_bit), .next_bit(next_bit),
        .ppm(ppm), .busy(busy), .trigger(trigger)
    );

endmodule

`default_nettype wire
