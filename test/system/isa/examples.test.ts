/** The worked examples of TI's C64x+ instruction set guide, SPRU732. */
import { beforeAll, expect, test } from 'vitest';
import { assemble } from './support/binutils.js';
import { execute, parse } from './support/model.js';
import { hex } from './support/packet.js';
import { Code, EXIT, INITIAL, runJobs, type State } from './support/runner.js';

const P = '3789F23A,04B84975';
const Q = '87654321,12345678';
const R = '6A321193,B1746CA4';
const T = '3629274A,325C8036';
const U = 'BBAED169:46B416BA,340BF73B';

/** The mnemonic and unit, the sources in hexadecimal, and the result. */
const EXAMPLES = `
  sadd L 436771F2,5A2E51A3 7FFFFFFF
  sat L 1F:3413539A 7FFFFFFF
  sshl S 47191925,6 7FFFFFFF
  sshvr M FFFFF000,FFFFFFE1 80000000
  abs2 L FF684E3D 00984E3D
  shru2 S A6E2C179,14583B69 00530060
  sadd2 S 5789F23A,74B84975 7FFF3BAF
  saddu4 S 5789F23A,74B84975 CBFFFFAF
  saddus2 S 147C0124,A05101A6 000002CA
  addsub2 L 0700C005,FFFF0001 06FFC006:0701C004
  avg2 M 61984357,7582AE15 6B8DF8B6
  cmpgtu4 S 253A1CE4,02B84E76 9
  xpnd4 M A FF00FF00
  packh2 L ${P} 378904B8
  packh4 L ${P} 37F20449
  spack2 S ${P} 7FFF7FFF
  spacku4 S ${P} FF00FFFF
  shlmb L ${P} B8497537
  shrmb L ${P} 3A04B849
  subabs4 L ${P} 332FA93B
  rpack2 S ${Q} 80002468
  dpackx2 L ${Q} 56788765:43211234
  shfl3 L ${Q} 00008C11:7E179306
  deal M 9E526E30 B1746CA4
  swap4 L 9E526E30 529E306E
  bitc4 M 9E526E30 05030502
  unpkhu4 L 9E526E30 009E0052
  smpy2 M ${R} BED56150:0EEA8C58
  smpy32 M ${Q} EED8ED1A
  mpysu4 M ${R} 494A16A8:072CBA2C
  mpyhir M 12343497,21FF50A7 04D5B710
  mpylir M 12343497,21FF50A7 0DF7D3F5
  mpy2ir M ${Q} EED8E38F:098C16C1
  dotpn2 M ${T} 1E442F20
  dotprsu2 M ${T} 00001E55
  dotpnrsu2 M ${T} FFFFF6FA
  dotpsu4 M ${R} 0000214A
  dotpu4 M ${R} 0000C54A
  ddotp4 M 00050003,01020304 B:1B
  ddotph2 M ${U} F3B4FAAD:F41B4AFF
  ddotpl2 M ${U} F41B4AFF:0D984C9A
  ddotph2r M ${U} F3B5F41B
  ddotpl2r M ${U} F41B0D98
  cmpy M 00080004,00090002 40:34
  cmpy M 80008000,80008000 0:7FFFFFFF
  cmpyr M 08000400,09000200 00400034
  cmpyr1 M 08000400,09000200 00800068
  gmpy4 M 45230001,57340001 72920001
  gmpy M 12345678,126 C721A0EF
  xormpy M 12345678,126 1E654210`;

/** The guide prints FDBA2468 and 03CD32FE for these, against its own rules. */
const CORRECTED = `
  rpack2 S FEDCBA98,12345678 FDB92468
  sshvl M 187A65FC,FFFFFFFF 0C3D32FE`;

/** Recalled from the guide, with no copy to check them against. EXT is by 10 and 19. */
const RECALLED = `
  norm L 02A3469F 5
  norm L FFFFF25A 13
  lmbd L 1,009E3A81 8
  subc L 125A,1F12 24B4
  subc L 21A31,1F63F 47E5
  ext S 07A43F2A,153 FFFFF21F`;

/** Puts a value in register A`even`, or in the pair that starts there. */
function operand(value: string, even: number): { name: string; state: State } {
  const words = value.split(':').map((word) => parseInt(word, 16));
  const names = words.map((_, i) => `a${even + words.length - 1 - i}`);
  return { name: names.join(':'), state: Object.fromEntries(names.map((n, i) => [n, words[i]])) };
}

const examples = (EXAMPLES + CORRECTED + RECALLED)
  .trim()
  .split(/\n */)
  .map((line) => {
    const [mnemonic, unit, sources, result] = line.split(' ');
    const operands = [...sources.split(','), result].map((value, i) => operand(value, 4 + 2 * i));
    return {
      line,
      text: `${mnemonic} .${unit}1 ${operands.map(({ name }) => name).join()}`,
      inputs: Object.assign({ gplya: 0x87654321 }, ...operands.slice(0, -1).map((o) => o.state)),
      expected: operands.at(-1)!.state,
    };
  });

let results: State[];

beforeAll(async () => {
  const code = new Code();
  const words = await assemble(examples.map(({ text }) => `${text}\nnop 3`).join('\n'));
  const jobs = examples.map(({ inputs }, i) => {
    return { entry: code.place([[0, [...words.slice(2 * i, 2 * i + 2), ...EXIT]]]), inputs };
  });
  results = await runJobs(code, jobs);
});

test.each(examples.map(({ line }, i) => [line, i] as const))('%s', (_line, i) => {
  const { text, inputs, expected } = examples[i];
  const show = (state: State): string[] => Object.keys(expected).map((n) => hex(state[n] ?? NaN));
  const { writes } = execute(parse(text), { ...INITIAL, ...inputs });
  expect(show(results[i]), 'the emulator').toEqual(show(expected));
  expect(show(Object.fromEntries(writes.map((w) => [w.name, w.value]))), 'the model').toEqual(
    show(expected),
  );
});
