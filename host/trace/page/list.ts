/** The list of packets and events. Only the rows in sight are in the document. */
import { element, formatHex, formatMicroseconds } from './format.js';
import { addressed, bisect, directionOf, type Entry, toneOf } from './model.js';
import type { View } from './view.js';

/** As in page.css. */
const ROW_HEIGHT = 24;

export class List {
  private readonly rows = element('div', 'rows');
  private readonly filler = element('div', 'filler', this.rows);
  private painted: readonly Entry[] = [];

  constructor(
    private readonly scroller: HTMLElement,
    private readonly view: View,
  ) {
    scroller.append(this.filler);
    view.onChange(() => this.paint());
    scroller.addEventListener('scroll', () => this.paint());
    scroller.addEventListener('click', ({ target, detail }) => {
      const row = (target as Element).closest('.row');
      const entry = row && this.painted[Array.from(this.rows.children).indexOf(row)];
      if (!entry) return;
      view.select(entry);
      if (detail > 1) view.zoomTo(entry);
    });
  }

  /** Selects the entry `rows` further on, or with none selected, the first in sight. */
  step(rows: number): void {
    const { shown, selected } = this.view;
    const current = selected ? shown.indexOf(selected) : -1;
    const index = current < 0 && Number.isFinite(rows) ? this.firstInSight() : current + rows;
    const entry = shown[Math.max(Math.min(index, shown.length - 1), 0)];
    this.view.select(entry);
    if (entry) this.reveal(entry, false);
  }

  /** Scrolls to an entry, or to where it would be if it passed the filter. */
  reveal(entry: Entry, centre: boolean = true): void {
    const { scroller } = this;
    const { shown } = this.view;
    const first = bisect(shown, ({ from }) => from >= entry.from);
    const top = Math.max(shown.indexOf(entry, first), first) * ROW_HEIGHT;
    const room = scroller.clientHeight - ROW_HEIGHT;
    this.resize();
    if (top >= scroller.scrollTop && top <= scroller.scrollTop + room) return;
    const above = centre ? Math.floor(room / 2 / ROW_HEIGHT) * ROW_HEIGHT : room;
    scroller.scrollTop = centre || top > scroller.scrollTop ? top - above : top;
  }

  private firstInSight(): number {
    return Math.floor(this.scroller.scrollTop / ROW_HEIGHT);
  }

  private resize(): void {
    this.filler.style.height = `${this.view.shown.length * ROW_HEIGHT}px`;
  }

  private paint(): void {
    this.resize();
    const first = this.firstInSight();
    const count = Math.ceil(this.scroller.clientHeight / ROW_HEIGHT) + 1;
    const entries = this.view.shown.slice(first, first + count);
    // Rows that stay keep their elements, so that a click or a text selection survives.
    if (entries.length !== this.painted.length || entries.some((e, i) => e !== this.painted[i])) {
      this.rows.replaceChildren(...entries.map((entry) => this.row(entry)));
      this.painted = entries;
    }
    this.rows.style.top = `${first * ROW_HEIGHT}px`;
    Array.from(this.rows.children).forEach((row, index) => {
      row.ariaSelected = String(entries[index] === this.view.selected);
    });
  }

  private row(entry: Entry): HTMLElement {
    const { packet } = entry;
    const target = addressed(entry);
    const name = packet?.corrupted ? `${entry.name}, corrupted` : entry.name;
    const row = element(
      'div',
      'row',
      element('span', 'number', formatMicroseconds(entry.from)),
      element('span', '', directionOf(entry)),
      element('span', `tag tone-${toneOf(entry)}`, name),
      element(
        'span',
        target === packet ? 'code' : 'code muted',
        target?.register ?? formatHex(target?.address),
      ),
      element('span', 'number', String(packet?.length ?? '')),
      element('span', packet ? 'code' : '', entry.text),
    );
    row.role = 'option';
    return row;
  }
}
