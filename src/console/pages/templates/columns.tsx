import type { VNode } from 'preact';
import type { DatasetListing } from '../../../catalog/listings/datasets.js';
import { printable } from '../../../common/format/terminal.js';
import { Facts } from '../../parts/page.js';
import { isJoinKey } from './arguments.js';

/** The columns of the view that each field holds, for writing a condition or a list. */
export function ChosenColumns({ chosen }: { chosen: ReadonlyMap<string, DatasetListing> }): VNode | null {
  if (chosen.size === 0) return null;
  const lists = [...chosen].map(([field, { columns }]): [string, VNode] => [
    field,
    <span class="row tight">
      {columns.map((column) => (
        <code class="chip" title={column.type ?? undefined}>
          {printable(column.name)}
          {isJoinKey(column) && <span class="muted"> join key</span>}
        </code>
      ))}
    </span>,
  ]);
  return (
    <div class="stack tight">
      <h3>Columns of the chosen views</h3>
      <Facts of={Object.fromEntries(lists)} />
    </div>
  );
}
