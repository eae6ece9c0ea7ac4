// Gives slope_detector the ports that qrscore's bench drives:
//   qrscore score mitdb --verilog slope_detector.v --verilog slope_detector_axis.v
`timescale 1ns / 1ps

module slope_detector_axis (
    input  wire        aclk,
    input  wire        aresetn,
    input  wire [15:0] s_axis_tdata,
    input  wire        s_axis_tvalid,
    output wire        s_axis_tready,
    output reg  [63:0] m_axis_tdata,
    output reg         m_axis_tvalid,
    input  wire        m_axis_tready
);
  localparam [15:0] MISSING = 16'h8000;

  // The detector cannot wait, so it gets no sample while a beat does.
  assign s_axis_tready = aresetn && !m_axis_tvalid;
  wire take = s_axis_tvalid && s_axis_tready;

  // Nor does it know of missing samples: it gets the one before again.
  reg [15:0] previous;
  wire [15:0] sample = s_axis_tdata == MISSING ? previous : s_axis_tdata;

  wire found;
  wire [31:0] where;
  slope_detector detector (
      .clock(aclk),
      .clear(!aresetn),
      .strobe(take),
      .ecg(sample),
      .found(found),
      .where(where)
  );

  reg first;
  wire [31:0] interval = where - m_axis_tdata[31:0];
  wire known = !first && interval < 65536;

  always @(posedge aclk) begin
    if (take) previous <= sample;
    if (m_axis_tready) m_axis_tvalid <= 0;
    if (found) begin
      m_axis_tdata <= {15'b0, known, known ? interval[15:0] : 16'b0, where};
      m_axis_tvalid <= 1;
      first <= 0;
    end
    if (!aresetn) {m_axis_tvalid, previous, first} <= {1'b0, 16'b0, 1'b1};
  end
endmodule
