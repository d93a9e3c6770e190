/** A peer behind QEMU's link: the Node end of qemu-glue/hw/c6x/harness/remote-peer.c. */
import type { Duplex } from 'node:stream';
import { ACCESS_KINDS, type Answer, type PeerEvent, type PeerModel } from '../peer/model.js';
import { encode, type Message } from './channel.js';
import { PeerCache } from './peer-cache.js';
import { serve } from './peer-mailbox.js';

const KINDS = ['read', 'write', 'interrupt', 'wake', 'done', 'sync', 'log'] as const;
const MAX_BURST = 64;

function toEvent({ type, args, data }: Message): PeerEvent | undefined {
  const [kind, atNs, address] = [KINDS[type] ?? 'sync', Number(args[0]), Number(args[1])];
  if (kind === 'sync') return undefined;
  if (kind === 'read') return { kind, atNs, address, length: Number(args[2]) };
  if (kind === 'write') return { kind, atNs, address, data, enables: args[2] };
  return kind === 'done' || kind === 'log' ? { kind, atNs, data } : { kind, atNs };
}

/** What was read, and then what the peer's own access is to write. */
const bursts = new Uint8Array(2 * MAX_BURST);

function encodeAnswer({ latencyNs = 0, data }: Answer, cache: PeerCache, peer?: PeerModel): Buffer {
  const [wakeNs, access] = [peer?.wakeNs, peer?.access];
  // 0 means never. A timer that is due at time 0 fires in the first wake, before any plan.
  const wake = wakeNs === undefined ? 0 : Math.max(wakeNs, 1);
  bursts.fill(0);
  if (data) bursts.set(data);
  if (access?.data) bursts.set(access.data, MAX_BURST);
  const updates = cache.take();
  return encode(
    ACCESS_KINDS.indexOf(access?.kind ?? 'none'),
    [wake, access?.offset ?? 0, access?.value ?? 0, latencyNs],
    updates.length > 0 ? Buffer.concat([bursts, ...updates]) : bursts,
  );
}

/**
 * Answers QEMU for whichever peer `model` gives. One that throws is reported once and is then
 * silent, so that QEMU can still be stopped and asked where it is.
 */
export function servePeer(
  socket: Duplex,
  model: () => PeerModel | undefined,
  onError: (error: unknown) => void,
): void {
  const cache = new PeerCache();
  let broken: PeerModel | undefined;
  serve(socket, (message) => {
    const event = toEvent(message);
    const current = model();
    const peer = current === broken ? undefined : current;
    const isNew = cache.follow(peer?.bus);
    const isLog = event?.kind === 'log';
    try {
      // A log is of the peer that lent the pages.
      const answer = event && !(isLog && isNew) ? peer?.handle(event) : undefined;
      if (event?.kind === 'read' || event?.kind === 'write') cache.lend(event.address);
      return isLog ? undefined : encodeAnswer(answer ?? {}, cache, peer);
    } catch (error) {
      broken = peer;
      cache.follow();
      onError(error);
      return isLog ? undefined : encodeAnswer({}, cache);
    }
  });
}
