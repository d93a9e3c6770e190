<?xml version="1.0"?>
<!-- SPDX-License-Identifier: GPL-2.0-or-later -->
<!DOCTYPE feature SYSTEM "gdb-target.dtd">
<feature name="org.gnu.gdb.tic6x.c6xp">
  <reg name="TSR" bitsize="32" type="uint32"/>
  <reg name="ILC" bitsize="32" type="uint32"/>
  <reg name="RILC" bitsize="32" type="uint32"/>
</feature>
