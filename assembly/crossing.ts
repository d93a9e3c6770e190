// Takes octets over an undamaged wire: each is encoded at the sender's disparity, and its symbol is
// decoded and checked at the receiver's. Nothing is changed but the output, so after FAILED the
// caller can still go the long way, which names the error.
import { BLOCK, Blocks } from './blocks';
import { Codec, CONTROL, END, FAILED, POSITIVE } from './codec';
import { DATA, MAX_DATA } from './packet';

const SYMBOLS: usize = memory.data(2 * <i32>(DATA + MAX_DATA), 16);

/** Arguments and results: the sender's disparity is POSITIVE, and the receiver's is this bit. */
const RECEIVER: u32 = 2;

export class Crossing {
  @inline static disparities(sender: u32, receiver: u32): u32 {
    return sender | (receiver << RECEIVER);
  }
  @inline static sender(disparities: u32): u32 {
    return disparities & POSITIVE;
  }
  @inline static receiver(disparities: u32): u32 {
    return disparities >> RECEIVER;
  }

  /** How many characters of a run make whole blocks. The last is left out, as it may be /T/. */
  @inline static inBlocks(count: u32): u32 {
    return (count - 1) & ~(BLOCK - 1);
  }

  static blocks(from: usize, to: usize, count: u32, disparities: u32): u32 {
    const sender = Blocks.encode(from, SYMBOLS, count, Crossing.sender(disparities));
    const result = Blocks.decode(SYMBOLS, to, count, Crossing.receiver(disparities));
    return Crossing.disparities(sender, result & POSITIVE) | (result & FAILED);
  }

  /** A whole packet of `count` characters. It has FAILED unless octets and then /T/ arrive. */
  @inline static packet(from: usize, to: usize, count: u32, disparities: u32): u32 {
    const last = from + 2 * (count - 1);
    if (count > BLOCK) {
      const inBlocks = Crossing.inBlocks(count);
      disparities = Crossing.blocks(from, to, inBlocks, disparities);
      if (disparities & FAILED) return FAILED;
      from += 2 * inBlocks;
      to += 2 * inBlocks;
    }
    let sender = Codec.column(Crossing.sender(disparities));
    let receiver = Codec.column(Crossing.receiver(disparities));
    let seen: u32 = 0;
    if (from != last) {
      do {
        const octet: u32 = load<u8>(from);
        const symbol = Codec.symbolOf(octet, sender);
        const char = Codec.charOf(symbol, receiver);
        sender ^= Codec.charTurn(octet);
        receiver ^= Codec.symbolTurn(symbol);
        store<u16>(to, char);
        seen |= char;
        to += 2;
        from += 2;
      } while (from != last);
    }
    const symbol = Codec.symbolOf(END, sender);
    if ((seen & ~(CONTROL - 1)) | (Codec.charOf(symbol, receiver) ^ END)) return FAILED;
    return Crossing.disparities(
      Codec.disparity(sender ^ Codec.charTurn(END)),
      Codec.disparity(receiver ^ Codec.symbolTurn(symbol)),
    );
  }
}
