// Packed arithmetic in the host's vector registers, with the sums and shifts that stay there too.
import { expect, it } from 'vitest';
import { Random } from '../isa/support/random.js';
import { SEED } from '../../support/seed.js';
import { FORMS, operands } from './loop-cases.js';
import { HAS_AVX2, runSnippets, set, STEPPED, traced } from './snippets.js';

const forms = Object.entries(FORMS).flatMap(([form, names]) =>
  names.split(/\s+/).map((name) => `${name} ${form}`),
);
const named = (names: string) =>
  forms.filter((form) => names.split(' ').includes(form.split(' ')[0]));

const PACKED = named(
  'sadd ssub abs saddsub add2 sub2 sadd2 ssub2 avg2 abs2 max2 min2 add4 sub4 saddu4 subabs4 avgu4 maxu4 minu4 dotp2 dotpn2 ' +
    'mpy2 smpy2 cmpy cmpyr cmpyr1 ddotp4 ddotph2 ddotpl2 ddotph2r ddotpl2r smpy32 mpy2ir mpyhir mpylir',
).filter((form) => !/^(dotp2|sadd|abs) .*D$/.test(form));
const MOVABLE = named(
  'add sub and andn or xor shl shr shru rotl mvd cmpeq pack2 packh2 packhl2 packlh2 spack2 shlmb shr2',
).filter((form) => !/[ABD]/.test(form));

const PREDICATED = [...MOVABLE, ...named('add2 sadd ssub dotp2 smpy2')];

/** Runs `chain` on each four words of the operands, in a loop that is one block. */
function looping(random: Random, chain: readonly string[]): string {
  const word = () => `a${16 + random.below(8)}`;
  const pair = () => random.pick(['a17:a16', 'a19:a18', 'a21:a20', 'a23:a22']);
  const text = chain.map((form) => {
    const predicate = PREDICATED.includes(form) ? random.pick(['', '[a0] ', '[!a0] ']) : '';
    return `${predicate}${form.replace(/\b[abd]\b/g, word).replace(/\b[ABD]\b/g, pair)}\nnop 3`;
  });
  return `${set('a4', 'Operands')}\n${set('a1', 500)}
    again:
    lddw .d1t1 *a4++, a17:a16
    lddw .d1t1 *a4++, a21:a20
    and .l1 1, a1, a0
    nop 3
    ${text.join('\n')}
    bdec .s1 again, a1
    ${['a17:a16', 'a19:a18', 'a21:a20', 'a23:a22'].map((p) => `stdw .d2t1 ${p}, *b10++`).join('\n')}
    nop
    mvc .s2 ssr, b27`;
}

it('packed instructions among others give what their definitions do', async () => {
  const random = new Random(SEED);
  const mixed = () =>
    Array.from({ length: 12 }, () =>
      random.pick(random.pick([PACKED, PACKED, MOVABLE, MOVABLE, MOVABLE, forms])),
    );
  const codes = PACKED.flatMap((form) => [[form], [form, ...mixed()], [...mixed(), form]]).map(
    (chain) => looping(random, chain),
  );
  const modes = [STEPPED, traced(), traced('x-packed=off')];
  const runs = await runSnippets(
    codes.map((code, i) => (i ? code : `${operands()}\n${code}`)),
    modes,
  );
  runs.forEach(([{ values, digest }, on, off], i) => {
    for (const outcome of [on, off]) expect(outcome, codes[i]).toMatchObject({ values, digest });
    expect([on.ran.packed > 0, off.ran.packed > 0], codes[i]).toEqual([HAS_AVX2, false]);
  });
});
