/** The flame graph. Callers are above their callees, so that it starts at the top of the page. */
import { CAUSES, element, type Frame } from './model.js';

const ROW_PX = 22;
/** A narrower frame is left out until a zoom widens it. */
const MIN_PX = 1;

const count = (n: number): string => n.toLocaleString('en-US');

/** The same name has the same colour everywhere. */
function hueOf(name: string): number {
  return 8 + ([...name].reduce((hash, c) => (hash * 31 + c.charCodeAt(0)) % 1009, 7) % 44);
}

function matchedCycles(frame: Frame, matches: (name: string) => boolean): number {
  if (frame.caller && matches(frame.name)) return frame.cycles;
  return frame.callees.reduce((sum, callee) => sum + matchedCycles(callee, matches), 0);
}

export class Flame {
  #zoomed: Frame;
  #wanted = '';

  constructor(
    private readonly root: Frame,
    private readonly area: HTMLElement,
    private readonly status: HTMLElement,
  ) {
    this.#zoomed = root;
    addEventListener('resize', () => this.#draw());
    area.addEventListener('mouseleave', () => this.#rest());
    this.#draw();
  }

  zoom(frame: Frame = this.root): void {
    this.#zoomed = frame;
    this.#draw()?.focus({ preventScroll: true });
  }

  search(text: string): void {
    this.#wanted = text.toLowerCase();
    this.#draw();
  }

  readonly #matches = (name: string): boolean =>
    this.#wanted !== '' && name.toLowerCase().includes(this.#wanted);

  #share(cycles: number): string {
    return `${count(cycles)} cycles (${((100 * cycles) / (this.root.cycles || 1)).toFixed(1)}%)`;
  }

  #describe({ name, cycles, self, calls, stalls, caller }: Frame): string {
    const own = caller
      ? [`${count(self)} its own`, `${count(calls)} call${calls === 1 ? '' : 's'}`]
      : [];
    const waits = CAUSES.flatMap((cause, i) => (stalls[i] ? `${cause} ${count(stalls[i])}` : []));
    return `${name}: ${[this.#share(cycles), ...own, ...waits].join(', ')}`;
  }

  #rest(): void {
    this.status.textContent = this.#wanted
      ? `Matches: ${this.#share(matchedCycles(this.root, this.#matches))}`
      : this.#describe(this.#zoomed);
  }

  /** `left` and `width` are parts of the area's width. */
  #box(frame: Frame, depth: number, left: number, width: number): HTMLElement {
    const box = element('button', 'frame', frame.name);
    box.classList.toggle('match', frame !== this.root && this.#matches(frame.name));
    box.classList.toggle('apart', !frame.caller || frame.name.startsWith('['));
    box.style.setProperty('--hue', String(hueOf(frame.name)));
    const place = { left: `${100 * left}%`, width: `${100 * width}%`, top: `${depth * ROW_PX}px` };
    Object.assign(box.style, place);
    // A stripe along the lower edge shows each cause's part.
    let stalled = 0;
    for (const [i, cause] of CAUSES.entries()) {
      stalled += frame.stalls[i] ?? 0;
      box.style.setProperty(`--to-${cause}`, `${(100 * stalled) / (frame.cycles || 1)}%`);
    }
    box.title = this.#describe(frame);
    box.onmouseenter = box.onfocus = () => (this.status.textContent = box.title);
    box.onclick = () => this.zoom(frame);
    return box;
  }

  /** Gives the box of the frame that fills the width. */
  #draw(): HTMLElement | undefined {
    const callers: Frame[] = [];
    for (let frame = this.#zoomed.caller; frame; frame = frame.caller) callers.unshift(frame);
    const boxes = callers.map((frame, depth) => this.#box(frame, depth, 0, 1));
    for (const box of boxes) box.classList.add('outer');

    const [whole, pixels] = [this.#zoomed.cycles || 1, this.area.clientWidth];
    let rows = 0;
    const place = (frame: Frame, depth: number, start: number): void => {
      if ((frame.cycles / whole) * pixels < MIN_PX) return;
      boxes.push(this.#box(frame, depth, start / whole, frame.cycles / whole));
      rows = Math.max(rows, depth + 1);
      for (const callee of frame.callees) {
        place(callee, depth + 1, start);
        start += callee.cycles;
      }
    };
    place(this.#zoomed, callers.length, 0);
    this.area.replaceChildren();
    for (const box of boxes) this.area.append(box);
    this.area.style.height = `${rows * ROW_PX}px`;
    this.#rest();
    return boxes[callers.length];
  }
}
