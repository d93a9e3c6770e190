export type Changes = [picoseconds: bigint, value: string][];

/** The changes of each signal in a value change dump, by its path, such as `vlynq.near.link`. */
export function parseVcd(text: string): Record<string, Changes> {
  const [head, body] = text.split('$enddefinitions $end');
  const signals: Record<string, Changes> = {};
  const byId = new Map<string, Changes>();
  const scopes: string[] = [];
  for (const words of head.split('$end').map((declaration) => declaration.trim().split(/\s+/))) {
    if (words[0] === '$scope') scopes.push(words[2]);
    if (words[0] === '$upscope') scopes.pop();
    if (words[0] === '$var') byId.set(words[3], (signals[[...scopes, words[4]].join('.')] = []));
  }
  let time = 0n;
  for (const line of body.split('\n').filter((line) => /^[^$]/.test(line))) {
    const [value, id] = line[0] === 'b' ? line.slice(1).split(' ') : [line[0], line.slice(1)];
    if (value === '#') {
      if (BigInt(id) < time) throw new Error(`time runs backwards at ${line}`);
      time = BigInt(id);
    } else {
      // Writers may pad a vector or not.
      byId.get(id)!.push([time, value.replace(/^0+(?=[01])|(?<=[xz])[xz]+/, '')]);
    }
  }
  return signals;
}
