import { StringDecoder } from 'node:string_decoder';

/** The console keeps between this much and twice this much of its end. */
const KEPT = 2 ** 20;

/** Text to be found anywhere in a line, or an expression. */
export type Pattern = string | RegExp;

export interface ConsoleState {
  readonly text: string;
  /** What lies before this has been matched by a wait, or passed over by one. */
  readonly consumed: number;
}

function search(text: string, pattern: Pattern): { start: number; end: number } | undefined {
  if (typeof pattern === 'string') {
    const start = text.indexOf(pattern);
    return start < 0 ? undefined : { start, end: start + pattern.length };
  }
  // A global or sticky expression remembers where it last matched.
  pattern.lastIndex = 0;
  const match = pattern.exec(text);
  return match ? { start: match.index, end: match.index + match[0].length } : undefined;
}

/**
 * What one DSP has printed, on its UART and by C I/O, in the order of virtual time.
 * @internal
 */
export class Console {
  #text: string;
  #consumed: number;
  /** The lines that the present wait has not looked at. Searching `#text` again would be slow. */
  #unseen = '';
  readonly #decoders: StringDecoder[] = [];

  constructor({ text, consumed }: ConsoleState = { text: '', consumed: 0 }) {
    this.#text = text;
    this.#consumed = consumed;
  }

  get state(): ConsoleState {
    return { text: this.#text, consumed: this.#consumed };
  }

  append(stream: number, bytes: Buffer): void {
    const text = (this.#decoders[stream] ??= new StringDecoder()).write(bytes).replaceAll('\r', '');
    this.#text += text;
    this.#unseen += text;
    if (this.#text.length < 2 * KEPT) return;
    this.#consumed = Math.max(0, this.#consumed - (this.#text.length - KEPT));
    this.#text = this.#text.slice(-KEPT);
    this.#unseen = this.#unseen.slice(-KEPT);
  }

  /** Gives a function that takes the next whole line that matches, once there is one. */
  seekLine(pattern: Pattern): () => string | undefined {
    this.#unseen = this.#text.slice(this.#consumed);
    return () => {
      for (let end; (end = this.#unseen.indexOf('\n')) >= 0;) {
        const line = this.#unseen.slice(0, end);
        this.#unseen = this.#unseen.slice(end + 1);
        if (!search(line, pattern)) continue;
        this.#consumed = this.#text.length - this.#unseen.length;
        return line;
      }
      return undefined;
    };
  }

  takeText(pattern: Pattern): string | undefined {
    const rest = this.#text.slice(this.#consumed);
    const found = search(rest, pattern);
    if (found) this.#consumed += found.end;
    return found && rest.slice(found.start, found.end);
  }
}
