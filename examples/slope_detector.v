// A small hand-written R-peak detector, with ports of its own. docs/own-verilog.md scores it.
// It picks the steepest slope that stands out from its neighbours and from recent beats.
`timescale 1ns / 1ps

module slope_detector (
    input  wire               clock,
    input  wire               clear,
    input  wire               strobe,  // takes `ecg`, at 360 Hz and 5 uV a count
    input  wire signed [15:0] ecg,
    output reg                found,   // for one clock
    output reg         [31:0] where    // the R peak's sample, while `found` is high
);
  localparam HOLD = 80;    // samples that a peak must stay the highest: 220 ms
  localparam FLOOR = 200;  // the least activity that counts

  reg signed [15:0] past[1:4];
  wire signed [16:0] slope = ecg - past[4];
  wire [16:0] steepness = slope < 0 ? -slope : slope;

  reg [31:0] count;
  reg [19:0] activity;  // steepness, smoothed over 8 samples
  reg [19:0] highest;   // of the activity, in the peak that is being held
  reg [6:0] age;        // of that peak
  reg [28:0] recent;    // 512 times the height of recent peaks; it fades in 1.4 s
  wire stands_out = activity > FLOOR && activity > recent[28:9] - recent[28:9] / 2;

  always @(posedge clock) begin
    found <= 0;
    if (clear) begin
      {count, activity, highest, age, recent} <= 0;
    end else if (strobe) begin
      {past[1], past[2], past[3], past[4]} <= {ecg, past[1], past[2], past[3]};
      count <= count + 1;
      if (count >= 4) activity <= activity - activity / 8 + {3'b0, steepness};
      recent <= recent - recent / 512;
      age <= age + 1;
      if (stands_out && activity > highest) begin
        highest <= activity;
        age <= 0;
        where <= count - 8;  // the activity trails the R peak
      end else if (highest != 0 && age == HOLD) begin
        found <= 1;
        highest <= 0;
        recent <= recent / 2 + {highest, 8'b0} + {highest, 6'b0};
      end
    end
  end
endmodule
