// The random loops of loop-model.ts in the forms that its model does not cover.
import { bodyText, type Loop, spkernel, twice } from './loop-model.js';
import { setControl, timed, times } from './snippets.js';

type Form = (loop: Loop, packets: string[][]) => readonly [before: string, code: string];

const COUNT = 'mvc .s2 b28, ilc\nnop 3';

const plain = (loop: Loop, packets: string[][]): string =>
  `sploop ${loop.ii}\n${bodyText(packets, spkernel(loop))}`;

const reloading =
  (end: string, after: string): Form =>
  ({ ii }, packets) => [
    `shru .s2 b28, 3, b3\nmvc .s2 b3, rilc\nshru .s2 b28, 2, b28\nmvk .s2 1, b2\n${COUNT}`,
    `[b2] sploop ${ii}\n${bodyText(packets, end)}
    ${after}\n||^ mvk .s2 0, b2\n${times(20, 'nop 9')}`,
  ];

export const FORMS: Record<string, Form> = {
  SPLOOPD: (loop, packets) => [
    '',
    `sploopd ${loop.ii}\n|| mvc .s2 b28, ilc\n${bodyText(packets, spkernel(loop))}`,
  ],
  SPLOOPW({ ii }, packets) {
    const rest = packets.map((insns, c) => insns.filter((x) => c % ii || !x.includes('.s2')));
    rest[0] = ['[b2] add .s2 -1, b2, b2', ...rest[0].slice(0, 6)];
    return ['mv .l2 b28, b2\nnop 3', `[b2] sploopw ${ii}\n${bodyText(rest, 'spkernel 0, 0')}`];
  },
  SPMASK(loop, packets) {
    const once = ['add .l1 8, a5, a4', 'mv .l2x a5, b5', 'addk .s1 -6, a5', 'andn .l2 b4, b1, b4'];
    const masked = packets.map((insns, c) => {
      const choice = loop.seeds[c] % 16;
      if (choice >= once.length || c === packets.length - 1) return insns;
      const insn = once[choice];
      const others = insns.filter((x) => !x.includes(insn.split(' ')[1].slice(0, 3)));
      return [`spmask\n||^ ${insn}`, ...others.slice(0, 6)];
    });
    return [COUNT, plain(loop, masked)];
  },
  'circular addresses': (loop, packets) => [
    `${setControl('amr', (8 << 16) | 0x0401)}\n${COUNT}`,
    plain(loop, packets),
  ],
  SPKERNELR: reloading('spkernelr', 'spmask'),
  SPMASKR: reloading('spkernel 0, 0', `${times(4, 'nop 9')}spmaskr`),
};

export function formText(form: Form, loop: Loop): string {
  const [before, code] = form(
    loop,
    loop.body.map((insns) => insns.map((insn) => insn.text)),
  );
  return twice(loop, `${before}\n${timed(code)}`);
}
