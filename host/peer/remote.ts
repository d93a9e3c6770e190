/** A peer behind QEMU's link: the Node end of qemu-glue/hw/c6x/harness/remote-peer.c. */
import type { Duplex } from 'node:stream';
import { encode, listen, type Message } from '../board/channel.js';
import { ACCESS_KINDS, type PeerEvent, PeerModel } from './model.js';
import type { PeerDefinition } from './types.js';

const EVENT_KINDS = ['read', 'write', 'interrupt', 'wake', 'done'] as const;

function toEvent({ type, args, data }: Message): PeerEvent {
  const [kind, atNs, address] = [EVENT_KINDS[type] ?? 'wake', Number(args[0]), Number(args[1])];
  if (kind === 'read') return { kind, atNs, address, length: Number(args[2]) };
  if (kind === 'write') return { kind, atNs, address, data, enables: args[2] };
  return kind === 'done' ? { kind, atNs, data } : { kind, atNs };
}

function encodePlan({ wakeNs, access }: PeerModel): Buffer {
  // 0 means never. A timer that is due at time 0 fires in the first wake, before any plan.
  const args = [wakeNs === undefined ? 0 : Math.max(wakeNs, 1), access?.offset, access?.value];
  const type = ACCESS_KINDS.indexOf(access?.kind ?? 'none');
  return encode(
    type,
    args.map((arg) => arg ?? 0),
    access?.data,
  );
}

export function peerArguments(fd: number): string[] {
  return ['-device', `vlynq-remote-peer,fd=${fd}`];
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
  let broken: PeerModel | undefined;
  listen(socket, (message) => {
    const peer = model();
    let reply = [encode(0, [], Buffer.alloc(64)), encode(0)];
    try {
      if (peer && peer !== broken) {
        const { latencyNs = 0, data } = peer.handle(toEvent(message));
        reply = [encode(0, [latencyNs], data), encodePlan(peer)];
      }
    } catch (error) {
      broken = peer;
      onError(error);
    }
    socket.write(Buffer.concat(reply));
  });
}

/** The peer of one run of QEMU. */
export class RemotePeer {
  readonly #model: PeerModel;

  constructor(definition: PeerDefinition) {
    this.#model = new PeerModel(definition);
  }

  arguments(fd: number): string[] {
    return peerArguments(fd);
  }

  serve(socket: Duplex, onError: (error: unknown) => void): void {
    servePeer(socket, () => this.#model, onError);
  }
}
