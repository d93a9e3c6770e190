/** A flame graph and the tables, as one page. Its data is JSON, which the page shows as text. */
import { pageStart } from '../../util/page.js';
import { figuresOf } from '../cost.js';
import type { PageData, PageStack } from '../page/model.js';
import type { ProfileData, StackProfile } from '../profile.js';
import { escaped, VERSION } from './show.js';
import { summaryOf, tablesOf } from './tables.js';

export function* html(profile: ProfileData, title: string): Generator<string> {
  const numbers = new Map<string, number>();
  const stacks: PageStack[] = [];
  const list = (siblings: readonly StackProfile[], depth: number): void => {
    for (const { name, calls, self, callees } of siblings) {
      if (!numbers.has(name)) numbers.set(name, numbers.size);
      stacks.push([depth, numbers.get(name) as number, calls, ...figuresOf(self)]);
      list(callees, depth + 1);
    }
  };
  list(profile.stacks, 1);
  const data: PageData = {
    summary: summaryOf(profile),
    tables: tablesOf(profile),
    names: [...numbers.keys()].map((name) => escaped(name)),
    stacks,
  };
  const generator = `vlynq profile, format ${VERSION}`;
  yield pageStart({
    title,
    generator,
    folder: 'profile/page',
    modules: ['model', 'flame', 'main'],
  });
  const json = JSON.stringify(data).replaceAll('<', '\\u003c');
  yield `<script type="application/json" id="profile">${json}</script>\n</html>\n`;
}
