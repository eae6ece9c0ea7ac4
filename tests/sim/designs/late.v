// Unsigned samples with a strobe, and a pulse 300 ms after the R peak. late.vhd and late.py are its twins.
module late #(parameter THRESHOLD = 90) (
    input clk,
    input rst,
    input [9:0] adc,
    input adc_valid,
    output reg beat
);
  reg [39:0] past;
  reg [2:0] seen;
  reg [6:0] timer;
  wire signed [10:0] slope = adc - past[39:30];

  always @(posedge clk or posedge rst)
    if (rst) {past, seen, timer, beat} <= 0;
    else begin
      beat <= 0;
      if (adc_valid) begin
        past <= {past[29:0], adc};
        if (seen < 4) seen <= seen + 1;
        else if (timer != 0) timer <= timer - 1;
        else if (slope > THRESHOLD || slope < -THRESHOLD) timer <= 112;
        beat <= timer == 1;
      end
    end
endmodule
