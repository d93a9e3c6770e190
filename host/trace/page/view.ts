/** What the parts of the page share: the span of time on show, the filter and the selection. */
import type { Entry } from './model.js';

/** About one symbol. */
const MIN_SPAN_NS = 20;

export class View {
  readonly startNs: number;
  readonly endNs: number;
  from = 0;
  span = 0;
  /** The entries that pass the filter. */
  shown: readonly Entry[];
  passes: (entry: Entry) => boolean = () => true;
  selected: Entry | undefined;
  private readonly painters: (() => void)[] = [];
  private paintPending = false;

  constructor(readonly entries: readonly Entry[]) {
    const first = entries[0]?.from ?? 0;
    const last = entries.reduce((latest, { to }) => Math.max(latest, to), first);
    const margin = Math.max((last - first) / 100, MIN_SPAN_NS);
    this.startNs = first - margin;
    this.endNs = last + margin;
    this.shown = entries;
    this.fit();
  }

  onChange(paint: () => void): void {
    this.painters.push(paint);
  }

  /** Paints once before the next frame, however much changes until then. */
  changed(): void {
    if (this.paintPending) return;
    this.paintPending = true;
    requestAnimationFrame(() => {
      this.paintPending = false;
      for (const paint of this.painters) paint();
    });
  }

  /** Shows `span` nanoseconds, with the time `anchor` at the fraction `place` of the width. */
  show(anchor: number, span: number, place: number = 0.5): void {
    this.span = Math.min(Math.max(span, MIN_SPAN_NS), this.endNs - this.startNs);
    const from = anchor - place * this.span;
    this.from = Math.max(this.startNs, Math.min(from, this.endNs - this.span));
    this.changed();
  }

  fit(): void {
    this.show(this.startNs, Infinity);
  }

  zoom(factor: number, place: number = 0.5): void {
    this.show(this.from + place * this.span, this.span / factor, place);
  }

  /** Moves by a fraction of the width. */
  pan(fraction: number): void {
    this.show(this.from + fraction * this.span, this.span, 0);
  }

  filter(passes: (entry: Entry) => boolean): void {
    this.passes = passes;
    this.shown = this.entries.filter(passes);
    this.changed();
  }

  select(entry: Entry | undefined): void {
    this.selected = entry;
    if (entry && (entry.to < this.from || entry.from > this.from + this.span)) {
      this.show(entry.from, this.span);
    }
    this.changed();
  }

  /** Comes close enough to read the entry and its neighbours. */
  zoomTo({ from, to }: Entry): void {
    this.show((from + to) / 2, Math.max((to - from) * 10, 12_000));
  }
}

/** A canvas whose units are CSS pixels, and whose colours are those of page.css. */
export class Surface {
  readonly context: CanvasRenderingContext2D;
  private readonly colours = new Map<string, string>();

  constructor(readonly canvas: HTMLCanvasElement) {
    this.context = canvas.getContext('2d') as CanvasRenderingContext2D;
  }

  clear(): void {
    const { canvas, context } = this;
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    context.scale(devicePixelRatio, devicePixelRatio);
    context.textBaseline = 'middle';
    this.colours.clear();
  }

  /** Sets the colour of what is filled next. */
  tone(name: string, opacity: number = 1): CanvasRenderingContext2D {
    const colour =
      this.colours.get(name) ?? getComputedStyle(this.canvas).getPropertyValue(`--${name}`);
    this.colours.set(name, colour);
    this.context.fillStyle = colour;
    this.context.globalAlpha = opacity;
    return this.context;
  }

  text(text: string, x: number, y: number, tone: string, align: CanvasTextAlign = 'left'): void {
    this.context.textAlign = align;
    this.tone(tone).fillText(text, x, y);
  }

  font(weight: number = 400): void {
    this.context.font = `${weight} 11px system-ui, sans-serif`;
  }
}

/** The width of the labels at the left of both canvases. */
export const GUTTER = 176;
