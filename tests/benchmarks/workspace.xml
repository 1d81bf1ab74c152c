<?xml version="1.0"?>
<QtAdvancedDockingSystem Version="1" UserVersion="0" Containers="1">
  <Container Floating="0">
    <Splitter Orientation="|" Count="2">
      <Area Tabs="1" Current="watchlist"><Widget Name="watchlist" Closed="0"/></Area>
      <Splitter Orientation="-" Count="2">
        <Splitter Orientation="|" Count="4">
          <Area Tabs="1" Current="ladder"><Widget Name="ladder" Closed="0"/></Area>
          <Area Tabs="1" Current="ladder#2"><Widget Name="ladder#2" Closed="0"/></Area>
          <Area Tabs="1" Current="ladder#3"><Widget Name="ladder#3" Closed="0"/></Area>
          <Area Tabs="1" Current="ladder#4"><Widget Name="ladder#4" Closed="0"/></Area>
          <Sizes>1000 1000 1000 1000</Sizes>
        </Splitter>
        <Splitter Orientation="|" Count="2">
          <Area Tabs="1" Current="orders"><Widget Name="orders" Closed="0"/></Area>
          <Area Tabs="1" Current="margin"><Widget Name="margin" Closed="0"/></Area>
          <Sizes>6200 3800</Sizes>
        </Splitter>
        <Sizes>6200 3800</Sizes>
      </Splitter>
      <Sizes>3200 6800</Sizes>
    </Splitter>
  </Container>
</QtAdvancedDockingSystem>
