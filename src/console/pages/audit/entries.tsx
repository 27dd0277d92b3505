import type { VNode } from 'preact';
import { useState } from 'preact/hooks';

import { grouped } from '../../../common/counts.js';
import type { Refusal } from '../../../common/refusal.js';
import type { AuditPage } from '../../../audit/reader.js';
import { asRefusal } from '../../api/failure.js';
import { recordsOf, type TextRecord } from '../../api/read-table.js';
import { Badge } from '../../parts/badge.js';
import { Code } from '../../parts/code.js';
import { Icon } from '../../parts/icon.js';
import { Facts } from '../../parts/page.js';
import { Problem } from '../../parts/states.js';
import { cellLine } from '../../results/cell.js';
import { duration } from '../../words.js';

function Details({ entry }: { entry: TextRecord }): VNode {
  const { KIND, TEXT = '', ARGUMENTS, MILLISECONDS } = entry;
  return (
    <div class="stack">
      {KIND !== 'run' && (
        <div class="framed">
          <Code text={TEXT} language="sql" />
        </div>
      )}
      <Facts
        of={{
          Template: KIND === 'run' && TEXT,
          Arguments: ARGUMENTS && <span class="mono">{ARGUMENTS}</span>,
          Collaboration: entry.COLLABORATION,
          Datasets: entry.DATASETS,
          Policies: entry.POLICIES,
          Through: entry.DOOR,
          Took: MILLISECONDS && duration(Number(MILLISECONDS)),
          Revision: <span class="mono">{entry.REVISION}</span>,
          Entry: <span class="mono">{entry.ID}</span>,
        }}
      />
    </div>
  );
}

function EntryRows({ entry }: { entry: TextRecord }): VNode {
  const [isOpen, setIsOpen] = useState(false);
  const { STARTED_AT = '', ACCOUNT, KIND, TEXT = '', OUTCOME, ROWS } = entry;
  return (
    <>
      <tr>
        <td class="when mono muted">{STARTED_AT.slice(0, 19).replace('T', ' ')}</td>
        <td class="by">{ACCOUNT}</td>
        <td class="asked">
          <button type="button" class="quiet" aria-expanded={isOpen} onClick={() => setIsOpen(!isOpen)}>
            <Icon name="next" />
            {KIND === 'run' && <Badge>Template</Badge>}
            <span class="clipped mono">{cellLine(TEXT.replace(/\s+/g, ' ').trim()) || '(no text)'}</span>
          </button>
        </td>
        <td>
          <Badge tone={OUTCOME === 'OK' ? 'good' : OUTCOME === 'UNFINISHED' ? 'wait' : 'bad'}>
            {OUTCOME === 'OK' ? 'Answered' : OUTCOME === 'UNFINISHED' ? 'Unfinished' : OUTCOME}
          </Badge>
        </td>
        <td class="number">{ROWS && grouped(Number(ROWS))}</td>
      </tr>
      {isOpen && (
        <tr class="details">
          <td colSpan={5}>
            <Details entry={entry} />
          </td>
        </tr>
      )}
    </>
  );
}

export function Entries({ first, older }: { first: AuditPage; older: (before: string) => Promise<AuditPage> }): VNode {
  const [pages, setPages] = useState([first]);
  const [failure, setFailure] = useState<Refusal>();
  const next = pages.at(-1)?.next;

  function loadOlder(before: string): void {
    setFailure(undefined);
    older(before).then(
      (page) => setPages([...pages, page]),
      (error: unknown) => setFailure(asRefusal(error)),
    );
  }

  return (
    <section class="card" aria-label="Entries">
      <table class="entries">
        <thead>
          <tr>
            <th>Time (UTC)</th>
            <th>Who</th>
            <th>Asked</th>
            <th>Outcome</th>
            <th class="number">Rows</th>
          </tr>
        </thead>
        <tbody>
          {pages.flatMap(recordsOf).map((entry) => (
            <EntryRows key={entry.ID} entry={entry} />
          ))}
        </tbody>
      </table>
      {failure && <Problem refusal={failure} />}
      {next && (
        <div class="toolbar">
          <button type="button" onClick={() => loadOlder(next)}>
            Show older entries
          </button>
        </div>
      )}
    </section>
  );
}
