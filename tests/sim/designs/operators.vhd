-- What GHDL 2.0 writes wrongly as Verilog, and a testbench that prints it.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity operators is
  port (clk : in std_logic; y : out signed(179 downto 0));
end;

architecture rtl of operators is
  type words is array (0 to 7) of signed(11 downto 0);
  constant table : words := (x"001", x"002", x"F00", others => x"7A5");
  signal history, reg : words := (1 => x"123", others => x"801");
  signal noise : unsigned(31 downto 0) := x"00000001";
  signal a, b, chosen, fixed, filled : signed(11 downto 0);
  signal k : integer range 0 to 7;
begin
  a <= signed(noise(31 downto 20));
  b <= resize(signed(noise(19 downto 14)) & '1', 12);
  k <= to_integer(noise(13 downto 11));
  with k select chosen <= a when 0, -b when 1 | 2, a + b when others;
  with k select fixed <= a when 0, b when 1, x"123" when others;
  with k select filled <= a when 0, b when 1, (others => '1') when others;

  process (clk)
  begin
    if rising_edge(clk) then
      noise <= resize(noise * to_unsigned(1664525, 32), 32) + 1013904223;
      history <= a & history(0 to 6);
      reg(k) <= b;
      y <= shift_right(a, 2) & shift_right(a, k) & (abs a) & (a / b) & (a mod b) & (a rem b)
         & resize(shift_right(a * b, 7), 12) & minimum(a, b) & maximum(a, b) & to_signed(to_integer(a) / 8, 12)
         & chosen & (fixed xor filled) & table(k) & history(k) & reg(7 - k);
    end if;
  end process;
end;

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity printing is
end;

architecture test of printing is
  signal clk : std_logic := '0';
  signal y : signed(179 downto 0);
begin
  device : entity work.operators port map (clk, y);
  process
  begin
    for n in 1 to 300 loop
      wait for 1 ns; clk <= '1'; wait for 1 ns; clk <= '0';
      std.textio.write(std.textio.output, to_string(y) & LF);
    end loop;
    wait;
  end process;
end;
