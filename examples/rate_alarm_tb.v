// Feeds rate_alarm with spikes: 75 a minute for 3.2 s, then 150 a minute.
`timescale 1ns / 1ps

module rate_alarm_tb;
  reg clk = 0, reset = 1, sample_valid = 0;
  reg [11:0] sample = 0;
  wire alarm;
  rate_alarm dut (clk, reset, sample, sample_valid, alarm);
  always #5 clk = !clk;

  integer n, phase;
  initial begin
    repeat (4) @(negedge clk);
    reset = 0;
    repeat (2000) @(negedge clk);  // the core clears its memory
    for (n = 0; n < 2000 && !alarm; n = n + 1) begin
      phase = n % (n < 800 ? 200 : 100) - 50;
      if (phase < 0) phase = -phase;
      sample = (phase < 6 ? 40 * (6 - phase) : 0) + n % 2;
      sample_valid = 1;
      @(negedge clk) sample_valid = 0;
      repeat (160) @(negedge clk);
    end
    if (alarm) $display("alarm at %0.2f s", n / 250.0);
    $finish;
  end
endmodule
