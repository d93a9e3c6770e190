// A snapshot is a header and a copy of the state:
//   0 u32 "VLYS"   4 u32 version   8 u32 the state's size   12 u32 its CRC-32   16 the state
import { RestoreResult } from './abi';
import { board } from './board';
import { clock } from './clock';
import { faults } from './faults';
import { BUFFER, STATE, STATE_SIZE } from './layout';
import { far, near } from './port';

const MAGIC: u32 = 0x53594c56;
const SNAPSHOT_VERSION: u32 = 1;
const HEADER_SIZE: u32 = 16;

const PREVIOUS: usize = memory.data(<i32>STATE_SIZE, 16);
const CRC_TABLE: usize = memory.data(4 * 256, 4);

function crc32(bytes: usize, length: usize): u32 {
  for (let i: u32 = 0; i < 256; i++) {
    let entry = i;
    for (let bit = 0; bit < 8; bit++) entry = (entry >> 1) ^ (entry & 1 ? 0xedb88320 : 0);
    store<u32>(CRC_TABLE + 4 * i, entry);
  }
  let crc = u32.MAX_VALUE;
  for (let i: usize = 0; i < length; i++) {
    crc = (crc >> 8) ^ load<u32>(CRC_TABLE + 4 * ((crc ^ load<u8>(bytes + i)) & 0xff));
  }
  return ~crc;
}

export function save(): u32 {
  store<u32>(BUFFER, MAGIC);
  store<u32>(BUFFER, SNAPSHOT_VERSION, 4);
  store<u32>(BUFFER, STATE_SIZE, 8);
  store<u32>(BUFFER, crc32(STATE, STATE_SIZE), 12);
  memory.copy(BUFFER + HEADER_SIZE, STATE, STATE_SIZE);
  return HEADER_SIZE + STATE_SIZE;
}

export function restore(length: u32): RestoreResult {
  if (length < HEADER_SIZE || load<u32>(BUFFER) != MAGIC) return RestoreResult.NotASnapshot;
  if (load<u32>(BUFFER, 4) != SNAPSHOT_VERSION) return RestoreResult.OtherVersion;
  if (length != HEADER_SIZE + STATE_SIZE || load<u32>(BUFFER, 8) != STATE_SIZE)
    return RestoreResult.Damaged;
  if (load<u32>(BUFFER, 12) != crc32(BUFFER + HEADER_SIZE, STATE_SIZE))
    return RestoreResult.Damaged;
  memory.copy(PREVIOUS, STATE, STATE_SIZE);
  memory.copy(STATE, BUFFER + HEADER_SIZE, STATE_SIZE);
  // A checksum can be forged, so every index, length and time that the engine trusts is checked.
  if (clock.recover() && faults.recover() && board.isSound && near.isSound && far.isSound) {
    return RestoreResult.Restored;
  }
  memory.copy(STATE, PREVIOUS, STATE_SIZE);
  return RestoreResult.Damaged;
}
