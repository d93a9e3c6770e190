/** The whole trace in a strip: how busy each direction was, its errors, and the part on show. */
import { type Side, toneOf } from './model.js';
import { GUTTER, Surface, type View } from './view.js';

interface Profile {
  /** The share of each pixel's time in which a packet was under way. */
  readonly load: Record<Side, Float64Array>;
  readonly errors: Set<number>;
}

export class Overview {
  private readonly surface: Surface;
  private profile: Profile | undefined;

  constructor(
    canvas: HTMLCanvasElement,
    private readonly view: View,
  ) {
    this.surface = new Surface(canvas);
    view.onChange(() => this.paint());
    let anchor = 0;
    canvas.addEventListener('pointerdown', (event) => {
      canvas.setPointerCapture(event.pointerId);
      anchor = event.offsetX;
    });
    canvas.addEventListener('pointermove', (event) => {
      if (!canvas.hasPointerCapture(event.pointerId) || this.isClick(anchor, event)) return;
      const [a, b] = [this.timeAt(anchor), this.timeAt(event.offsetX)];
      view.show(Math.min(a, b), Math.abs(a - b), 0);
    });
    canvas.addEventListener('pointerup', (event) => {
      if (this.isClick(anchor, event)) view.show(this.timeAt(anchor), view.span);
    });
  }

  private get width(): number {
    return Math.max(1, this.surface.canvas.clientWidth - GUTTER);
  }

  private isClick(anchor: number, event: PointerEvent): boolean {
    return Math.abs(event.offsetX - anchor) < 3;
  }

  private timeAt(x: number): number {
    const { startNs, endNs } = this.view;
    return startNs + Math.min(Math.max((x - GUTTER) / this.width, 0), 1) * (endNs - startNs);
  }

  private measure(width: number): Profile {
    const { entries, startNs, endNs } = this.view;
    const scale = width / (endNs - startNs);
    const load = { near: new Float64Array(width), far: new Float64Array(width) };
    const errors = new Set<number>();
    for (const entry of entries) {
      const [left, right] = [(entry.from - startNs) * scale, (entry.to - startNs) * scale];
      const pixels = load[entry.end];
      for (let x = Math.floor(left); x < right; x++) {
        pixels[x] = (pixels[x] ?? 0) + Math.min(right, x + 1) - Math.max(left, x);
      }
      if (toneOf(entry) === 'error') errors.add(Math.floor(right));
    }
    return { load, errors };
  }

  private paint(): void {
    const { surface, view, width } = this;
    const height = surface.canvas.clientHeight;
    const middle = height / 2;
    if (this.profile?.load.near.length !== width) this.profile = this.measure(width);
    surface.clear();
    surface.font(600);
    surface.text('whole trace', 12, middle, 'ink');
    surface.font();
    surface.text('near sends', GUTTER - 10, middle / 2 + 1, 'muted', 'right');
    surface.text('far sends', GUTTER - 10, middle * 1.5 - 1, 'muted', 'right');

    const scale = width / (view.endNs - view.startNs);
    const [left, size] = [
      GUTTER + (view.from - view.startNs) * scale,
      Math.max(view.span * scale, 2),
    ];
    surface.tone('line').fillRect(GUTTER, middle - 0.5, width, 1);
    for (const [side, sign] of [
      ['near', -1],
      ['far', 1],
    ] as const) {
      const context = surface.tone('load');
      this.profile.load[side].forEach((share, x) => {
        const size = Math.max(Math.min(share, 1) * (middle - 5), 1);
        if (share > 0) context.fillRect(GUTTER + x, middle + sign, 1, sign * size);
      });
    }
    for (const x of this.profile.errors) surface.tone('error').fillRect(GUTTER + x - 1, 0, 2, 5);
    surface.tone('accent', 0.12).fillRect(left, 0, size, height);
    for (const x of [left, left + size - 1]) surface.tone('accent').fillRect(x, 0, 1, height);
  }
}
