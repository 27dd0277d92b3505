/** DuckDB keeps a vector for each part of each expression, so one statement over thousands of columns takes gigabytes. */
export const GROUP_COLUMNS = 100;

/** Does `work` for a few columns at a time, and joins what it gives. `first` is the place of the group's first. */
export async function inColumnGroups<Column, Result>(
  columns: readonly Column[],
  work: (group: readonly Column[], first: number) => Promise<readonly Result[]>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let first = 0; first < columns.length; first += GROUP_COLUMNS) {
    results.push(...(await work(columns.slice(first, first + GROUP_COLUMNS), first)));
  }
  return results;
}
