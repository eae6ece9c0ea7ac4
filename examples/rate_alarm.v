// A core inside a Verilog design: an alarm for a fast heart rate.
// It needs qrscore_swt.v, from `qrscore export --fs 250 --width 12 --out ip`.
`timescale 1ns / 1ps

module rate_alarm #(
    parameter BPM = 120
) (
    input  wire        clk,
    input  wire        reset,
    input  wire [11:0] sample,
    input  wire        sample_valid,  // for one clock, 250 times a second
    output reg         alarm
);
  localparam [15:0] SHORTEST_RR = 60 * 250 / BPM;

  wire [63:0] beat;
  wire beat_valid;
  wire [15:0] rr = beat[47:32];
  wire reliable = beat[48];

  // Samples come far slower than the core works, and no beat is held up, so it is always ready.
  qrscore_swt core (
      .aclk(clk),
      .aresetn(!reset),
      .s_axis_tdata({4'b0, sample}),
      .s_axis_tvalid(sample_valid),
      .s_axis_tready(),
      .m_axis_tdata(beat),
      .m_axis_tvalid(beat_valid),
      .m_axis_tready(1'b1)
  );

  always @(posedge clk)
    if (reset) alarm <= 0;
    else if (beat_valid && reliable) alarm <= rr < SHORTEST_RR;
endmodule
