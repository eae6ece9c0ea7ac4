-- The twin of late.v, as a student might write it. `slopes` is in a file that sorts after this one.
library ieee;
use ieee.std_logic_1164.all;
use ieee.std_logic_unsigned.all;

entity Late is
  generic (Threshold : integer := 90);
  port (Clk, Rst : in std_logic; ADC : in std_logic_vector(9 downto 0); ADC_Valid : in std_logic;
        Beat : out std_logic);
end Late;

architecture rtl of Late is
  signal slope : integer range -1023 to 1023;
  signal seen : std_logic_vector(2 downto 0);
  signal timer : integer range 0 to 112;
begin
  front : entity work.slopes generic map (4) port map (Clk, ADC_Valid, ADC, slope);

  process (Clk, Rst)
  begin
    if Rst = '1' then
      seen <= "000"; timer <= 0; Beat <= '0';
    elsif Clk'event and Clk = '1' then
      Beat <= '0';
      if ADC_Valid = '1' then
        if seen < 4 then seen <= seen + 1;
        elsif timer /= 0 then timer <= timer - 1;
        elsif slope > Threshold or slope < -Threshold then timer <= 112;
        end if;
        if timer = 1 then Beat <= '1'; end if;
      end if;
    end if;
  end process;
end rtl;
