<?xml version="1.0"?>
<!-- SPDX-License-Identifier: GPL-2.0-or-later -->
<!DOCTYPE feature SYSTEM "gdb-target.dtd">
<feature name="org.qemu.gdb.c6x.control">
  <reg name="AMR" bitsize="32" type="uint32"/>
  <reg name="IFR" bitsize="32" type="uint32"/>
  <reg name="IER" bitsize="32" type="uint32"/>
  <reg name="ISTP" bitsize="32" type="uint32"/>
  <reg name="IRP" bitsize="32" type="uint32"/>
  <reg name="NRP" bitsize="32" type="uint32"/>
  <reg name="REP" bitsize="32" type="uint32"/>
  <reg name="SSR" bitsize="32" type="uint32"/>
  <reg name="GPLYA" bitsize="32" type="uint32"/>
  <reg name="GPLYB" bitsize="32" type="uint32"/>
  <reg name="GFPGFR" bitsize="32" type="uint32"/>
  <reg name="DIER" bitsize="32" type="uint32"/>
  <reg name="ITSR" bitsize="32" type="uint32"/>
  <reg name="NTSR" bitsize="32" type="uint32"/>
  <reg name="EFR" bitsize="32" type="uint32"/>
  <reg name="IERR" bitsize="32" type="uint32"/>
</feature>
