/** Valgrind's Callgrind format, for callgrind_annotate and KCachegrind. */
import { figuresOf } from '../cost.js';
import type { Source } from '../names.js';
import type { CallProfile, FunctionProfile, LineProfile, ProfileData } from '../profile.js';
import { escaped, VERSION } from './show.js';

/** Valgrind's own name for a file that it does not know. */
const NO_FILE = '???';

/** Gives "(1) name" the first time, and then "(1)". A name can thus itself begin with "(1)". */
function compressor(): (name: string) => string {
  const numbers = new Map<string, number>();
  return (name) => {
    if (numbers.has(name)) return `(${numbers.get(name)})`;
    numbers.set(name, numbers.size + 1);
    return `(${numbers.size}) ${escaped(name)}`;
  };
}

export function* callgrind(profile: ProfileData): Generator<string> {
  const total = figuresOf(profile.total).join(' ');
  yield `# callgrind format\nversion: 1\ncreator: vlynq profile, format ${VERSION}\n`;
  for (const note of profile.notes) yield `desc: Note: ${escaped(note)}\n`;
  yield `positions: line\nevents: Cycles Link Caches Idle\nsummary: ${total}\n`;

  const parts = new Map<FunctionProfile, (LineProfile | CallProfile)[]>(
    profile.functions.map((each) => [each, []]),
  );
  for (const line of profile.lines) parts.get(line.function)?.push(line);
  for (const call of profile.calls) parts.get(call.caller)?.push(call);

  const [files, names] = [compressor(), compressor()];
  for (const [owner, own] of parts) {
    const home = owner.file ?? NO_FILE;
    const fileOf = ({ file }: Source): string => file ?? home;
    let current = home;
    yield `\nfl=${files(home)}\nfn=${names(owner.name)}\n`;
    for (const part of own.sort((a, b) => (a.line ?? 0) - (b.line ?? 0))) {
      if (fileOf(part) !== current) yield `fi=${files((current = fileOf(part)))}\n`;
      if ('callee' in part) {
        const { callee, calls } = part;
        yield `cfi=${files(callee.file ?? NO_FILE)}\ncfn=${names(callee.name)}\n`;
        // After "calls=0", a reader takes the cost for the caller's own.
        yield `calls=${calls || 1} ${callee.line ?? 0}\n`;
      }
      yield `${part.line ?? 0} ${figuresOf('callee' in part ? part.total : part.self).join(' ')}\n`;
    }
  }
  yield `\ntotals: ${total}\n`;
}
