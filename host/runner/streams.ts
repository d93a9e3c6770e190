/** The standard streams of `vlynq run`, put together from what the harness reports. */

const STDERR = 2;
/** Of each stream, at least this much of the end is kept. */
const KEPT_BYTES = 2 ** 20;
/** As in qemu-glue/hw/c6x/peer_console.c. */
const PEER_LABEL = '[peer] ';
const MAX_PEER_LINE = 4096;

/** The end of a stream. The UART delivers one byte at a time. */
class Tail {
  #bytes = Buffer.allocUnsafe(256);
  #length = 0;

  append(data: Buffer): void {
    if (this.#length + data.length > this.#bytes.length) {
      const kept = this.#bytes.subarray(Math.max(0, this.#length - KEPT_BYTES), this.#length);
      this.#bytes = Buffer.concat([kept], 2 * (kept.length + data.length));
      this.#length = kept.length;
    }
    this.#length += data.copy(this.#bytes, this.#length);
  }

  toString(): string {
    return this.#bytes.toString('utf8', 0, this.#length);
  }
}

export class Streams {
  readonly #stdout = new Tail();
  readonly #stderr = new Tail();
  /** One character for each byte. */
  #peerLine = '';

  /** Whatever the second DSP prints goes to standard output, a line at a time. */
  append(isPeer: boolean, stream: number, data: Buffer): void {
    if (!isPeer) return (stream === STDERR ? this.#stderr : this.#stdout).append(data);
    for (const byte of data.toString('latin1')) {
      if (byte === '\n' || this.#peerLine.length === MAX_PEER_LINE) this.#endPeerLine();
      if (byte !== '\n') this.#peerLine += byte;
    }
  }

  #endPeerLine(): void {
    this.#stdout.append(Buffer.from(`${PEER_LABEL}${this.#peerLine}\n`, 'latin1'));
    this.#peerLine = '';
  }

  end(): { stdout: string; stderr: string } {
    if (this.#peerLine) this.#endPeerLine();
    return { stdout: String(this.#stdout), stderr: String(this.#stderr) };
  }
}
