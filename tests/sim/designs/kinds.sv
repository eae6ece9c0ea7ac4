// Designs of other kinds. Each marks the samples that equal 100, so its beats are known exactly.

// No strobe, an enable, and a beat that is an inner level. It may divide its own clock.
module free_running #(parameter DIVIDE = 1) (
    input clk, input rst_n, input en, input signed [7:0] x, output [7:0] bpm
);
  logic [7:0] phase;
  always_ff @(posedge clk or negedge rst_n) phase <= !rst_n || phase == DIVIDE - 1 ? 0 : phase + 1;
  wire slow = DIVIDE == 1 ? clk : phase == 1;
  stretcher inner (.clk(slow), .rst_n, .x(en ? x : 8'd0));
endmodule

module stretcher (input clk, input rst_n, input [7:0] x);
  logic [2:0] lit;
  logic armed;  // only a reset with an edge sets it, if the clock is divided
  always_ff @(posedge clk or negedge rst_n)
    if (!rst_n) {armed, lit} <= 4'b1000;
    else lit <= {lit[1:0], armed && x == 100};
  wire peak = |lit;
endmodule

// A handshake, a count that wraps, and an index whose valid is held, 20 samples late.
module indexed (
    input i_clk, input i_rst, input [10:0] i_ecg, input i_valid, output o_ready, input [9:0] i_ctr,
    output logic [9:0] o_location, output logic o_location_valid
);
  logic [5:0] busy;
  logic [19:0] seen;
  assign o_ready = busy == 0;
  always_ff @(posedge i_clk)
    if (i_rst) {busy, seen, o_location, o_location_valid} <= 0;
    else if (i_valid && o_ready) begin
      busy <= 40;
      seen <= {seen[18:0], i_ecg == 100};
      o_location_valid <= seen[19];
      o_location <= i_ctr - 20;
    end else if (busy != 0) busy <= busy - 1;
endmodule

module board (input clk, input rst_n, output led);
  logic [7:0] rom = 0;
  free_running detector (.clk, .rst_n, .en(1'b1), .x(rom), .bpm());
endmodule
