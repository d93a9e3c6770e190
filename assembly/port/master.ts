// The master port: carries out inbound commands on this chip's bus (SPRUF89 2.5 and 2.9).
import { clock, NEVER } from '../base/clock';
import { busRead, busWrite, Counter, LinkError } from '../generated/wit';
import { DATA, MAX_DATA, Packet, PacketType } from '../packet/packet';
import { busError, interruptLost, noRegion } from './diagnostics';
import { MAX_LATENCY_NS } from './port';
import { noteWritten } from './ram';
import { Ctrl, Reg } from './register-map';
import { Unit } from './unit';
import { checkWrite } from './write-checks';

/** What a bus import returns when nothing is at the address. */
const BUS_ERROR: u32 = 0xffffffff;

const BYTES: usize = memory.data(<i32>MAX_DATA, 16);

@unmanaged
export class Master extends Unit {
  private busyUntil: i64;
  /** STAT.MPEND: the bus has not finished with the last command. */
  busy: bool;
  /** Whether that command is a read, whose response is ready in FIFO0 but for the wait. */
  answering: bool;

  reset(): void {
    this.busy = this.answering = false;
  }

  get due(): i64 {
    return this.busy ? this.busyUntil : NEVER;
  }

  /** Takes the packet that the parser has finished in FIFO1's tail. */
  @inline submit(packet: Packet): void {
    if (this.busy) this.port.fifo1.push(packet);
    else this.start(packet);
  }

  /** The bus is free again. */
  resume(): void {
    const port = this.port;
    this.busy = false;
    if (this.answering) this.answer();
    while (!this.busy && port.fifo1.count) this.start(port.fifo1.pop(port.fifo1.head));
    port.receiver.controlFlow();
    if (!port.training.up) port.wire.cut();
  }

  /** `execute`, without another inlined copy. */
  private start(packet: Packet): void {
    this.execute(packet);
  }

  /** Carries out a command on a free bus. */
  @inline execute(packet: Packet): void {
    let latency: u32 = 0;
    if (packet.type <= PacketType.WriteWord) latency = this.write(packet);
    else if (packet.isRead) latency = this.read(packet);
    else if (packet.type == PacketType.ConfigWrite) this.writeRegisters(packet);
    else latency = this.deliverInterrupt(packet);
    if (latency) this.occupy(latency);
    else if (this.answering) this.answer();
  }

  private occupy(latency: u32): void {
    this.busy = true;
    this.busyUntil = clock.tick + clock.ticksIn(min(latency, MAX_LATENCY_NS));
    clock.setAlarm(this.busyUntil);
  }

  @inline private answer(): void {
    this.answering = false;
    this.port.transmitter.responseReady = true;
    this.port.wire.cut();
  }

  @inline private write(packet: Packet): u32 {
    const port = this.port;
    const address = port.registers.translate(packet.address);
    const latency = address < 0 ? BUS_ERROR : this.store(<u32>address, packet);
    if (latency == BUS_ERROR) return this.refuse(packet, address);
    port.count(Counter.BytesWritten, packet.masked ? popcnt(packet.enables) : packet.length);
    return latency;
  }

  @inline private store(address: u32, packet: Packet): u32 {
    const ram = this.port.ram.find(address, packet.length);
    if (!ram) return this.storeOnHost(address, packet);
    packet.copyData(ram);
    noteWritten(ram, packet.length);
    return this.port.ramLatency;
  }

  @inline private storeOnHost(address: u32, packet: Packet): u32 {
    if (!this.port.hostBus) return BUS_ERROR;
    if (packet.masked) memory.fill(BYTES, 0, MAX_DATA);
    packet.copyData(BYTES);
    const enables = packet.enables;
    return busWrite(
      clock.time,
      this.port.side,
      address,
      BYTES,
      packet.length,
      <u32>enables,
      <u32>(enables >> 32),
    );
  }

  private refuse(packet: Packet, address: i64): u32 {
    if (address < 0) noRegion(this.port, packet);
    else busError(this.port, packet, <u32>address);
    return 0;
  }

  @inline private read(packet: Packet): u32 {
    const port = this.port;
    // A remote module waits for one read before it starts the next, so only noise can do this.
    if (port.transmitter.responseReady) {
      port.receiver.fail(LinkError.Overrun);
      return 0;
    }
    const response = port.fifo0;
    // Without a link the bus sees the read all the same, but FIFO0 may still be on its way out.
    this.answering = port.training.up;
    const length: u32 = packet.length;
    let data = BYTES;
    let latency: u32 = 0;
    if (packet.type == PacketType.ConfigRead) this.readRegisters(packet.address, length);
    else {
      const address = port.registers.translate(packet.address);
      const ram: usize = address < 0 ? 0 : port.ram.find(<u32>address, length);
      if (ram) data = ram;
      latency = ram ? port.ramLatency : this.loadFromHost(address, length);
      if (latency != BUS_ERROR) port.count(Counter.BytesRead, length);
      else latency = this.refuse(packet, address);
    }
    if (this.answering) {
      response.begin(PacketType.Response, 0, length, 0);
      response.setData(data, length);
    }
    return latency;
  }

  private loadFromHost(address: i64, length: u32): u32 {
    for (let i: u32 = 0; i < MAX_DATA; i += 16) v128.store(BYTES + i, i32x4.splat(0));
    if (address < 0 || !this.port.hostBus) return BUS_ERROR;
    const latency = busRead(clock.time, this.port.side, <u32>address, BYTES, length);
    if (latency == BUS_ERROR) memory.fill(BYTES, 0, MAX_DATA);
    return latency;
  }

  private readRegisters(offset: u32, length: u32): void {
    for (let i: u32 = 0; i < length; i++, offset++) {
      store<u8>(BYTES + i, this.port.registers.read(offset & 0x7c) >> this.laneShift(offset));
    }
  }

  /** Where the byte at this offset of a configuration packet lies in its register. */
  private laneShift(offset: u32): u32 {
    return 8 * ((this.port.registers.swapsBytes ? ~offset : offset) & 3);
  }

  private writeRegisters(packet: Packet): void {
    const enables = packet.enables;
    let value: u32 = 0;
    let lanes: u32 = 0;
    for (let i: u32 = 0; i < packet.length; i++) {
      const offset = packet.address + i;
      if ((enables >> i) & 1) {
        value |= packet.char(DATA + i) << this.laneShift(offset);
        lanes |= 0xff << this.laneShift(offset);
      }
      if (!lanes || ((offset & 3) != 3 && i + 1 < packet.length)) continue;
      checkWrite(this.port, true, offset & 0x7c, value, lanes, packet.origin);
      this.port.registers.write(offset & 0x7c, value, lanes);
      value = lanes = 0;
    }
  }

  /** Writes an interrupt packet's status where INTPTR points (SPRUF89 2.12.3). */
  private deliverInterrupt(packet: Packet): u32 {
    const port = this.port;
    const registers = port.registers;
    const pointer = registers.intptr;
    store<u32>(BYTES, 0);
    packet.copyData(BYTES);
    const status = load<u32>(BYTES);
    if (registers.ctrl & Ctrl.INT2CFG) {
      const heeded = (pointer & 0x7c) == Reg.INTPENDSET && (registers.ctrl & Ctrl.INTLOCAL) != 0;
      if (!heeded) interruptLost(port, status);
      registers.write(pointer & 0x7c, status, u32.MAX_VALUE);
      return 0;
    }
    const latency = this.store(pointer, packet);
    if (latency == BUS_ERROR || pointer == 0 || pointer == Reg.INTPENDSET)
      interruptLost(port, status);
    return latency == BUS_ERROR ? 0 : latency;
  }
}
