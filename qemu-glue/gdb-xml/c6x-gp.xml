<?xml version="1.0"?>
<!-- SPDX-License-Identifier: GPL-2.0-or-later -->
<!DOCTYPE feature SYSTEM "gdb-target.dtd">
<feature name="org.gnu.gdb.tic6x.gp">
  <reg name="A16" bitsize="32" type="uint32"/>
  <reg name="A17" bitsize="32" type="uint32"/>
  <reg name="A18" bitsize="32" type="uint32"/>
  <reg name="A19" bitsize="32" type="uint32"/>
  <reg name="A20" bitsize="32" type="uint32"/>
  <reg name="A21" bitsize="32" type="uint32"/>
  <reg name="A22" bitsize="32" type="uint32"/>
  <reg name="A23" bitsize="32" type="uint32"/>
  <reg name="A24" bitsize="32" type="uint32"/>
  <reg name="A25" bitsize="32" type="uint32"/>
  <reg name="A26" bitsize="32" type="uint32"/>
  <reg name="A27" bitsize="32" type="uint32"/>
  <reg name="A28" bitsize="32" type="uint32"/>
  <reg name="A29" bitsize="32" type="uint32"/>
  <reg name="A30" bitsize="32" type="uint32"/>
  <reg name="A31" bitsize="32" type="uint32"/>
  <reg name="B16" bitsize="32" type="uint32"/>
  <reg name="B17" bitsize="32" type="uint32"/>
  <reg name="B18" bitsize="32" type="uint32"/>
  <reg name="B19" bitsize="32" type="uint32"/>
  <reg name="B20" bitsize="32" type="uint32"/>
  <reg name="B21" bitsize="32" type="uint32"/>
  <reg name="B22" bitsize="32" type="uint32"/>
  <reg name="B23" bitsize="32" type="uint32"/>
  <reg name="B24" bitsize="32" type="uint32"/>
  <reg name="B25" bitsize="32" type="uint32"/>
  <reg name="B26" bitsize="32" type="uint32"/>
  <reg name="B27" bitsize="32" type="uint32"/>
  <reg name="B28" bitsize="32" type="uint32"/>
  <reg name="B29" bitsize="32" type="uint32"/>
  <reg name="B30" bitsize="32" type="uint32"/>
  <reg name="B31" bitsize="32" type="uint32"/>
</feature>
