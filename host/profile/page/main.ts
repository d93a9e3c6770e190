/** Loads the profile and joins the parts of the page. */
import { Flame } from './flame.js';
import { buildTree, element, type PageData } from './model.js';

/** Of each table. A search finds the others. */
const MAX_ROWS = 100;
const TEXT_COLUMNS = 2;

const byId = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;
const withoutFolder = (path: string): string => path.replace(/.*\//, '');

function tableOf({ title, heads, rows }: PageData['tables'][number], wanted: string): HTMLElement {
  const found = rows.filter((row) =>
    row.slice(-TEXT_COLUMNS).some((cell) => withoutFolder(cell).toLowerCase().includes(wanted)),
  );
  const table = element('table', '');
  const more = found.length > MAX_ROWS ? `: the first ${MAX_ROWS} of ${found.length}` : '';
  table.append(element('caption', '', title + more));
  for (const row of [heads, ...found.slice(0, MAX_ROWS)]) {
    const cells = row.map((cell, i) => {
      const kind = i >= heads.length - TEXT_COLUMNS ? 'text' : cell === '0' ? 'zero' : '';
      if (row === heads || i < heads.length - 1)
        return element(row === heads ? 'th' : 'td', kind, cell);
      return Object.assign(element('td', kind, withoutFolder(cell)), { title: cell });
    });
    table.appendChild(element('tr', '')).append(...cells);
  }
  return table;
}

const data = JSON.parse(byId('profile').textContent ?? '') as PageData;
byId('title').textContent = document.title;
byId('summary').append(...data.summary.map((line) => element('p', '', line)));
const flame = new Flame(buildTree(data), byId('flame'), byId('status'));
const search = byId('search') as HTMLInputElement;

function show(): void {
  const wanted = search.value.trim().toLowerCase();
  flame.search(wanted);
  byId('tables').replaceChildren(...data.tables.map((table) => tableOf(table, wanted)));
}

search.addEventListener('input', show);
addEventListener('keydown', ({ key }) => key === 'Escape' && flame.zoom());
show();
