// Takes a run over an undamaged wire in one pass: each character is encoded at the sender's
// disparity, and its symbol is decoded and checked at the receiver's. Only the output is changed,
// so after FAILED the caller can still go the long way, which finds the error's place and kind.
import { BLOCK, Blocks } from './blocks';
import { Codec, CONTROL, FAILED, INPUT, INVALID, POSITIVE } from './codec';
import { DATA, MAX_DATA } from './packet';
import { Port } from './port';

const SYMBOLS: usize = memory.data(2 * <i32>(DATA + MAX_DATA), 16);

/** A result has FAILED, or the sender's disparity in POSITIVE and the receiver's in this bit. */
const RECEIVER: u32 = 2;

export class Crossing {
  @inline private static result(sender: u32, receiver: u32): u32 {
    return sender | (receiver << RECEIVER);
  }

  private static blocks(from: usize, to: usize, count: u32, before: u32): u32 {
    const sender = Blocks.encode(from, SYMBOLS, count, before & POSITIVE);
    const receiver = Blocks.decode(SYMBOLS, to, count, before >> RECEIVER);
    return Crossing.result(sender, receiver & POSITIVE) | (receiver & FAILED);
  }

  /** All the characters but the last must be octets. */
  @inline static run(sender: Port, receiver: Port, from: usize, to: usize, count: u32): u32 {
    const last = from + 2 * (count - 1);
    let sent = Codec.column(sender.wire.positive);
    let received = Codec.column(receiver.receiver.positive);
    if (count > BLOCK) {
      const inBlocks = (count - 1) & ~(BLOCK - 1);
      const before = Crossing.result(sender.wire.positive, receiver.receiver.positive);
      const after = Crossing.blocks(from, to, inBlocks, before);
      if (after & FAILED) return FAILED;
      sent = Codec.column(after & POSITIVE);
      received = Codec.column(after >> RECEIVER);
      from += 2 * inBlocks;
      to += 2 * inBlocks;
    }
    let seen: u32 = 0;
    if (from != last) {
      do {
        const octet: u32 = load<u8>(from);
        const symbol = Codec.symbolOf(octet, sent);
        const char = Codec.charOf(symbol, received);
        sent ^= Codec.charTurn(octet);
        received ^= Codec.symbolTurn(symbol);
        store<u16>(to, char);
        seen |= char;
        to += 2;
        from += 2;
      } while (from != last);
    }
    const final = (<u32>load<u16>(last)) & INPUT;
    const symbol = Codec.symbolOf(final, sent) & INPUT;
    const char = Codec.charOf(symbol, received);
    store<u16>(to, char);
    if (seen >= CONTROL) return FAILED;
    if (char >= INVALID) return FAILED;
    return Crossing.result(
      Codec.disparity(sent ^ Codec.charTurn(final)),
      Codec.disparity(received ^ Codec.symbolTurn(symbol)),
    );
  }

  /** Gives both ends the disparities that a run has left. */
  @inline static commit(sender: Port, receiver: Port, result: u32): void {
    sender.wire.positive = result & POSITIVE;
    receiver.receiver.positive = result >> RECEIVER;
  }
}
