const TOP = '../../../../';

/** The manual is built into the console, so it describes the server that serves it. Each page loads when it is opened. */
const PAGES = import.meta.glob<string>('../../../../docs/**/*.md', { query: '?raw', import: 'default' });

/** `path` is from the repository's top, as in `docs/sql.md`. */
export function hasPage(path: string): boolean {
  return Object.hasOwn(PAGES, TOP + path);
}

export async function textOfPage(path: string): Promise<string | undefined> {
  return hasPage(path) ? PAGES[TOP + path]?.() : undefined;
}
