// Stands in for a core inside a bus wrapper, so that a test can make any beat at once.
// It is ready at random. Each sample but 0 gives a beat: {class, noisy, reliable, rr[10:0]}.
`timescale 1ns / 1ps

module qrscore_swt (
    input wire aclk,
    input wire aresetn,
    input wire [15:0] s_axis_tdata,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    output reg [63:0] m_axis_tdata,
    output reg m_axis_tvalid,
    input wire m_axis_tready
);
  reg [31:0] count;
  reg ready = 0;
  assign s_axis_tready = ready && aresetn;
  wire take = s_axis_tvalid && s_axis_tready;

  always @(posedge aclk) begin
    ready <= $random % 4 == 0;
    count <= aresetn ? count + take : 32'hfedc_ba00;
    m_axis_tvalid <= take && s_axis_tdata != 0;
    m_axis_tdata <= {12'b0, s_axis_tdata[14:11], 5'b0, s_axis_tdata[10:0], count};
  end
endmodule
