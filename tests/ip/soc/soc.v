// PicoRV32 with RAM at 0, a console at 0x1000_0000 and the detector at 0x2000_0000.
// The bus is AXI4-Lite, or Wishbone if WISHBONE is defined.
module soc (
    input wire clk,
    input wire reset,
    output wire halted
);
  reg [31:0] ram[0:16383];
  initial $readmemh("firmware.hex", ram);

  wire [31:0] read_address, write_address, write_data, detector_data;
  wire [3:0] lanes;
  wire reads_detector = read_address[29], writes_detector = write_address[29];
  wire local_write;
  reg [31:0] ram_data;
  wire irq;
  reg interrupted = 0;

  always @(posedge clk) begin
    // The console reads as the interrupt line, and whether that was high since the last character.
    interrupted <= irq || interrupted && !(local_write && write_address[28]);
    ram_data <= read_address[28] ? {interrupted, irq} : ram[read_address[15:2]];
    if (local_write && write_address[28]) $write("%c", write_data[7:0]);
    else if (local_write)
      for (int k = 0; k < 4; k++)
        if (lanes[k]) ram[write_address[15:2]][8*k+:8] <= write_data[8*k+:8];
  end

`ifdef WISHBONE
  wire cyc, stb, we, detector_ack;
  reg local_ack = 0;
  always @(posedge clk) local_ack <= cyc && stb && !reads_detector && !local_ack;
  assign write_address = read_address;
  assign local_write = local_ack && we;

  picorv32_wb #(.ENABLE_MUL(1), .ENABLE_DIV(1), .STACKADDR(65536)) cpu (
      .wb_clk_i(clk), .wb_rst_i(reset), .trap(halted),
      .wbm_cyc_o(cyc), .wbm_stb_o(stb), .wbm_we_o(we), .wbm_sel_o(lanes),
      .wbm_adr_o(read_address), .wbm_dat_o(write_data),
      .wbm_dat_i(detector_ack ? detector_data : ram_data), .wbm_ack_i(detector_ack || local_ack)
  );
  `DETECTOR detector (
      .wb_clk_i(clk), .wb_rst_i(reset), .irq(irq), .s_axis_tvalid(1'b0),
      .wb_cyc_i(cyc), .wb_stb_i(stb && reads_detector), .wb_we_i(we), .wb_sel_i(lanes),
      .wb_adr_i(read_address[5:2]), .wb_dat_i(write_data),
      .wb_dat_o(detector_data), .wb_ack_o(detector_ack)
  );
`else
  wire awvalid, wvalid, bready, arvalid, rready;
  wire awready, wready, bvalid, arready, rvalid;  // the detector's
  reg local_rvalid = 0, local_bvalid = 0;
  assign local_write = awvalid && wvalid && !writes_detector;
  always @(posedge clk) {local_rvalid, local_bvalid} <= {arvalid && !reads_detector, local_write};

  picorv32_axi #(.ENABLE_MUL(1), .ENABLE_DIV(1), .STACKADDR(65536)) cpu (
      .clk(clk), .resetn(!reset), .trap(halted),
      .mem_axi_awvalid(awvalid), .mem_axi_awready(awready || local_write),
      .mem_axi_awaddr(write_address),
      .mem_axi_wvalid(wvalid), .mem_axi_wready(wready || local_write),
      .mem_axi_wdata(write_data), .mem_axi_wstrb(lanes),
      .mem_axi_bvalid(bvalid || local_bvalid), .mem_axi_bready(bready),
      .mem_axi_arvalid(arvalid), .mem_axi_arready(arready || !reads_detector),
      .mem_axi_araddr(read_address),
      .mem_axi_rvalid(rvalid || local_rvalid), .mem_axi_rready(rready),
      .mem_axi_rdata(rvalid ? detector_data : ram_data)
  );
  `DETECTOR detector (
      .aclk(clk), .aresetn(!reset), .irq(irq), .s_axis_tvalid(1'b0),
      .s_axi_awvalid(awvalid && writes_detector), .s_axi_awready(awready),
      .s_axi_awaddr(write_address[5:0]),
      .s_axi_wvalid(wvalid && writes_detector), .s_axi_wready(wready),
      .s_axi_wdata(write_data), .s_axi_wstrb(lanes),
      .s_axi_bvalid(bvalid), .s_axi_bready(bready),
      .s_axi_arvalid(arvalid && reads_detector), .s_axi_arready(arready),
      .s_axi_araddr(read_address[5:0]),
      .s_axi_rvalid(rvalid), .s_axi_rready(rready), .s_axi_rdata(detector_data)
  );
`endif
endmodule
