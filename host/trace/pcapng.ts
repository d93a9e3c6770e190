/**
 * Captures for Wireshark, read by vlynq.lua. VLYNQ has no link type of its own, so each frame is
 * an "exported PDU" that names its dissector. docs/traces.md has the layout of a frame.
 */
import type { PacketRecord, TraceRecord } from '../link/records.js';
import { type End, ENDS } from '../link/types.js';
import { describe, hasAddress } from './describe.js';
import type { Format, Output } from './output.js';

const VERSION = 1;

const SECTION_HEADER = 0x0a0d0d0a;
const INTERFACE_DESCRIPTION = 1;
const ENHANCED_PACKET = 6;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const LINKTYPE_WIRESHARK_UPPER_PDU = 252;
const SHB_USERAPPL = 4;
const IF_NAME = 2;
const IF_TSRESOL = 9;

/** Big-endian tags: 12, the dissector's name, and 0, the end. */
const PDU_TAGS = Buffer.from('\0\x0c\0\x08vlynq\0\0\0\0\0\0\0', 'latin1');
const FRAME_HEADER_SIZE = 4;
const PACKET_FIELDS_SIZE = 16;
/** A frame's kind is the index here. */
const KINDS = [
  'packet',
  'flow',
  'control',
  'error',
  'link',
  'interrupt',
  'fault',
  'diagnostic',
  'clock',
];
const WITHOUT_BYTECNT = new Set(['write-word', 'read-word', 'interrupt']);
const OCTET_M = 0xf7;
const OCTET_T = 0xfd;

const padded = (size: number): number => (size + 3) & ~3;

function options(...values: readonly (readonly [number, string])[]): Buffer {
  const encoded = values.map(([code, value]) => {
    const option = Buffer.alloc(4 + padded(value.length));
    option.writeUInt16LE(code);
    option.writeUInt16LE(option.write(value, 4), 2);
    return option;
  });
  return Buffer.concat([...encoded, Buffer.alloc(4)]);
}

/** The octets from cmd1 to /T/, without whatever was interleaved with them. */
function wireOctets(packet: PacketRecord): number[] {
  const octets = [packet.command];
  if (!WITHOUT_BYTECNT.has(packet.type)) octets.push(packet.length);
  for (let byte = 0; byte < 4 && hasAddress(packet); byte++) {
    if (packet.command & (1 << byte)) octets.push((packet.address >>> (8 * byte)) & 0xff);
  }
  const masked = BigInt.asUintN(packet.data.length, ~packet.enables);
  packet.data.forEach((octet, at) =>
    octets.push(masked && (masked >> BigInt(at)) & 1n ? OCTET_M : octet),
  );
  octets.push(OCTET_T);
  return octets;
}

export class Pcapng implements Format {
  constructor(private readonly output: Output) {
    const application = options([SHB_USERAPPL, `vlynq trace format ${VERSION}`]);
    const section = this.block(SECTION_HEADER, 16 + application.length);
    section.writeUInt32LE(BYTE_ORDER_MAGIC);
    section.writeUInt16LE(1, 4);
    // The section's length is not known in advance.
    section.writeBigInt64LE(-1n, 8);
    section.set(application, 16);
    for (const end of ENDS) {
      const settings = options([IF_NAME, end], [IF_TSRESOL, '\x09']);
      const description = this.block(INTERFACE_DESCRIPTION, 8 + settings.length);
      description.writeUInt16LE(LINKTYPE_WIRESHARK_UPPER_PDU);
      description.set(settings, 8);
    }
  }

  add(record: TraceRecord): void {
    if (record.kind === 'packet') return this.addPacket(record);
    const description = describe(record);
    if (!description) return;
    const words = Buffer.from(`${description.name}\0${description.text}`);
    this.frame(record, 0, words.length).set(words);
  }

  private addPacket(packet: PacketRecord): void {
    const octets = wireOctets(packet);
    const flags = Number(packet.corrupted) | (Number(packet.partialAddress) << 1);
    const body = this.frame(packet, flags, PACKET_FIELDS_SIZE + octets.length);
    body.writeUInt32LE(packet.address);
    body.writeUInt32LE(Math.min(Math.round(packet.timeNs - packet.startNs), 2 ** 32 - 1), 4);
    body.writeBigUInt64LE(BigInt.asUintN(packet.data.length, ~packet.enables), 8);
    body.set(octets, PACKET_FIELDS_SIZE);
  }

  /** Adds a frame, and gives the `size` bytes that follow its header. */
  private frame(
    record: { kind: string; end: End; timeNs: number },
    flags: number,
    size: number,
  ): Buffer {
    const end = ENDS.indexOf(record.end);
    const length = PDU_TAGS.length + FRAME_HEADER_SIZE + size;
    const time = Math.round(record.timeNs);
    const body = this.block(ENHANCED_PACKET, 20 + length);
    [end, Math.floor(time / 2 ** 32), time % 2 ** 32, length, length].forEach((field, index) =>
      body.writeUInt32LE(field, 4 * index),
    );
    body.set(PDU_TAGS, 20);
    body.set([VERSION, KINDS.indexOf(record.kind), end, flags], 20 + PDU_TAGS.length);
    return body.subarray(20 + length - size);
  }

  /** Adds a block, and gives its body. */
  private block(type: number, size: number): Buffer {
    const total = 12 + padded(size);
    const block = this.output.reserve(total);
    block.writeUInt32LE(type);
    block.writeUInt32LE(total, 4);
    block.writeUInt32LE(total, total - 4);
    return block.subarray(8, 8 + size);
  }
}
