/** The tables as an SVG chart: a panel for each, with bars for the simulation and marks for TI. */
import type { Throughput } from './measure.js';
import type { Section } from './plan.js';

const PANEL = { width: 340, height: 310 };
const PLOT = { left: 52, top: 56, width: 272, height: 200 };
const PANELS_ACROSS = 3;
const LEGEND_HEIGHT = 34;
/** By pins. */
const COLOURS = ['#b3cde8', '#74a9dc', '#3b7fc4', '#174f8f'];
const TI_COLOUR = '#d9480f';

const STYLE =
  'text{font:12px system-ui,sans-serif;fill:#333}.title{font-size:13px;font-weight:600}' +
  `.grid{stroke:#e2e2e2}.ti{stroke:${TI_COLOUR};stroke-width:2}.formula{stroke-dasharray:2 1.5}`;

const at = (value: number): number => Number(value.toFixed(1));

function label(x: number, y: number, text: string | number, anchor = 'middle', extra = ''): string {
  return `<text x="${at(x)}" y="${at(y)}" text-anchor="${anchor}"${extra}>${text}</text>`;
}

function rule(x: number, y: number, width: number, style: string): string {
  return `<path class="${style}" d="M${at(x)} ${at(y)}h${at(width)}"/>`;
}

/** A round distance between grid lines, for up to six of them. */
function gridStep(highest: number): number {
  const power = 10 ** Math.floor(Math.log10(highest / 6));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => 6 * step >= highest)!;
}

function bar(row: Throughput, x: number, width: number, y: (mbit: number) => number): string[] {
  const size = `width="${at(0.88 * width)}" height="${at(y(0) - y(row.mbitPerS))}"`;
  const tip = `${row.pins} pins, ${row.burstWords} words, ${row.latencyUs} us: ${row.mbitPerS.toFixed(2)} Mbit/s`;
  const figure = row.printedMbitPerS ?? row.formulaMbitPerS;
  return [
    `<rect x="${at(x + 0.06 * width)}" y="${at(y(row.mbitPerS))}" ${size} fill="${COLOURS[row.pins - 1]}"><title>${tip}</title></rect>`,
    ...(figure === null
      ? []
      : [rule(x, y(figure), width, row.printedMbitPerS === null ? 'ti formula' : 'ti')]),
  ];
}

function panel({ title, rows }: Section): string[] {
  const showsLatency = rows.some((row) => row.latencyUs > 0);
  const groupOf = (row: Throughput): string =>
    showsLatency ? `${row.burstWords} / ${row.latencyUs}` : `${row.burstWords}`;
  const groups = [...new Set(rows.map(groupOf))];
  const highest = Math.max(...rows.map((row) => Math.max(row.mbitPerS, row.printedMbitPerS ?? 0)));
  const step = gridStep(highest);
  const steps = Math.ceil(highest / step);
  const bottom = PLOT.top + PLOT.height;
  const y = (mbit: number): number => bottom - (PLOT.height * mbit) / (steps * step);
  const groupWidth = PLOT.width / groups.length;
  // Where the groups are many, only as many labels as fit.
  const labelEvery = Math.ceil(
    (6.5 * Math.max(...groups.map((group) => group.length))) / groupWidth,
  );
  return [
    label(PANEL.width / 2, 22, title, 'middle', ' class="title"'),
    label(PLOT.left - 6, PLOT.top - 14, 'Mbit/s', 'end'),
    ...Array.from({ length: steps + 1 }, (_, i) => Number((i * step).toPrecision(6))).flatMap(
      (mbit) => [
        rule(PLOT.left, y(mbit), PLOT.width, 'grid'),
        label(PLOT.left - 6, y(mbit) + 4, mbit, 'end'),
      ],
    ),
    ...groups.flatMap((group, index) => {
      const left = PLOT.left + index * groupWidth;
      const members = rows.filter((row) => groupOf(row) === group);
      const width = (0.8 * groupWidth) / members.length;
      return [
        ...members.flatMap((row, i) => bar(row, left + 0.1 * groupWidth + i * width, width, y)),
        ...(index % labelEvery === 0 ? [label(left + groupWidth / 2, bottom + 17, group)] : []),
      ];
    }),
    label(
      PLOT.left + PLOT.width / 2,
      bottom + 37,
      showsLatency ? 'words in a burst / latency in us' : 'words in a burst',
    ),
  ];
}

function legend(x: number, y: number): string[] {
  return [
    label(x, y, 'Simulated:', 'start'),
    ...COLOURS.flatMap((colour, i) => [
      `<rect x="${x + 72 + 66 * i}" y="${y - 10}" width="12" height="12" fill="${colour}"/>`,
      label(x + 88 + 66 * i, y, i === 0 ? '1 pin' : `${i + 1} pins`, 'start'),
    ]),
    rule(x + 356, y - 4, 18, 'ti'),
    label(x + 380, y, 'TI, as printed', 'start'),
    rule(x + 484, y - 4, 18, 'ti formula'),
    label(x + 508, y, "TI's formula", 'start'),
  ];
}

export function drawChart(sections: readonly Section[]): string {
  const shown = sections.filter(({ kind }) => kind !== 'scaling');
  const across = shown.length === PANELS_ACROSS ? PANELS_ACROSS : 2;
  const width = across * PANEL.width;
  const height = Math.ceil(shown.length / across) * PANEL.height + LEGEND_HEIGHT;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" height="${height}" role="img">`,
    "<title>Simulated VLYNQ throughput beside TI's figures</title>",
    `<style>${STYLE}</style>`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    ...shown.flatMap((section, i) => [
      `<g transform="translate(${(i % across) * PANEL.width} ${Math.floor(i / across) * PANEL.height})">`,
      ...panel(section),
      '</g>',
    ]),
    ...legend(width / 2 - 290, height - 16),
    '</svg>\n',
  ].join('\n');
}
