library ieee;
use ieee.std_logic_1164.all;
use ieee.std_logic_arith.all;

entity slopes is
  generic (span : positive);
  port (clk, strobe : in std_logic; input : in std_logic_vector(9 downto 0);
        output : out integer range -1023 to 1023);
end slopes;

architecture rtl of slopes is
  type history is array (1 to span) of std_logic_vector(9 downto 0);
  signal past : history := (others => "1000000000");
begin
  past <= input & past(1 to span - 1) when rising_edge(clk) and strobe = '1';
  output <= conv_integer(unsigned(input)) - conv_integer(unsigned(past(span)));
end rtl;
