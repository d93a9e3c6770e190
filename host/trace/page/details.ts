/** The panel that shows the selected entry in full. */
import { element, formatHex, formatMicroseconds, formatSpan } from './format.js';
import { addressed, directionOf, type Entry, type PacketFields, toneOf } from './model.js';

type Field = readonly [string, Node | string | undefined];

/** Lines of four words or eight bytes, each after its address. */
function dump(entry: Entry): string {
  const items = entry.text.split(' ');
  const size = (items[0]?.length ?? 0) / 2;
  const perLine = size === 4 ? 4 : 8;
  const base = addressed(entry)?.address ?? 0;
  const lines = [];
  for (let at = 0; at < items.length; at += perLine) {
    lines.push(
      `${formatHex(base + at * size).slice(2)}  ${items.slice(at, at + perLine).join(' ')}`,
    );
  }
  return lines.join('\n');
}

function packetRows(entry: Entry, packet: PacketFields, go: (entry: Entry) => void): Field[] {
  const { partner } = entry;
  const target = addressed(entry);
  const bits = packet.command.toString(2).padStart(8, '0');
  const rows: Field[] = [
    ['On the wire', `${formatSpan(entry.to - entry.from)}, ${packet.symbols} symbols`],
    ['cmd1', `PKTTYPE ${bits.slice(0, 4)}, ADRMASK ${bits.slice(4)}`],
    ['Address', `${formatHex(target?.address)} ${target?.register ?? ''}`.trim()],
    ['Bytes', String(packet.length)],
    ['Corrupted', packet.corrupted ? 'A fault changed it, and it was accepted' : undefined],
  ];
  if (!partner) return rows;
  const answered = entry.name !== 'response';
  const gap = formatSpan(answered ? partner.from - entry.to : entry.from - partner.to);
  const link = element('button', 'link', `${gap} ${answered ? 'later' : 'earlier'}`);
  link.addEventListener('click', () => go(partner));
  return [...rows, [answered ? 'Response' : 'Request', link]];
}

export function describeEntry(entry: Entry, go: (entry: Entry) => void): Node[] {
  const { packet } = entry;
  const rows: Field[] = [
    ['Time', `${formatMicroseconds(entry.from)} µs`],
    ...(packet ? packetRows(entry, packet, go) : [['Kind', entry.kind] as const]),
  ];
  const terms = rows.flatMap(([term, value]) =>
    value ? [element('dt', '', term), element('dd', '', value)] : [],
  );
  const title = element('span', `tag tone-${toneOf(entry)}`, entry.name);
  return [
    element('h2', '', title, element('span', 'muted', directionOf(entry))),
    element('dl', '', ...terms),
    packet ? element('pre', '', entry.text && dump(entry)) : element('p', '', entry.text),
  ];
}
