import type { VNode } from 'preact';
import type { Problem } from '../../../catalog/problems.js';
import { printable } from '../../../common/format/terminal.js';
import type { Table } from '../../../common/table.js';
import { recordsOf } from '../../api/read-table.js';
import { Badge, Note, type Tone } from '../../parts/badge.js';
import { Copyable } from '../../parts/copy.js';
import { Page } from '../../parts/page.js';
import { Sentence } from '../../parts/sentence.js';
import { Loaded } from '../../parts/states.js';
import { useSession } from '../../state/session.js';
import { useLoad } from '../../state/use-load.js';

const REASONS: Partial<Record<string, string>> = {
  FileBroken: 'Broken file',
  HeldBack: 'Held back',
  SourceUnavailable: 'Source is down',
  Advice: 'Warning',
};
const TONES: Partial<Record<string, Tone>> = { Ready: 'good', Reconciling: 'wait', Stalled: 'bad' };

function Item({ problem }: { problem: Problem }): VNode {
  const { severity, file, line, column, reason, resource, message, remedy } = problem;
  return (
    <li class="stack tight">
      <div class="row">
        <Badge tone={severity === 'error' ? 'bad' : 'wait'}>{REASONS[reason] ?? 'Stalled'}</Badge>
        <Copyable text={printable(line > 0 ? `${file}:${line}:${column}` : file)} what="the place" />
        <span class="muted">{resource && `${resource.kind} ${resource.name}`}</span>
      </div>
      <strong>
        <Sentence text={message} />
      </strong>
      <p>
        <Sentence text={remedy} />
      </p>
    </li>
  );
}

function Resources({ table }: { table: Table }): VNode {
  return (
    <ul class="items">
      {recordsOf(table).map(({ KIND, NAME, STATUS = '', MESSAGE }) => (
        <li class="stack tight">
          <div class="row spread">
            <span>
              <span class="muted">{KIND}</span> <strong>{NAME}</strong>
            </span>
            <Badge tone={TONES[STATUS] ?? 'plain'}>{STATUS}</Badge>
          </div>
          {MESSAGE && (
            <p class="muted">
              <Sentence text={MESSAGE} />
            </p>
          )}
        </li>
      ))}
    </ul>
  );
}

/** The account's own files and resources. It needs no collaboration. */
export function StatusPage(): VNode {
  const { api, account, serial, problems, staleSince } = useSession();
  const load = useLoad('resources', serial, () => api.resources());
  return (
    <Page title="Status" lead={`The files and resources of ${account}. No other account sees this page’s content.`}>
      {problems.length === 0 ? (
        staleSince === null && <Note tone="good">Nothing of yours needs mending.</Note>
      ) : (
        <section class="card" aria-label="Problems">
          <header>
            <h2>To mend</h2>
            {problems.some(({ reason }) => reason === 'FileBroken') && (
              <p class="muted">
                Nothing in a broken file is applied: what it held before stays in force, and your edits that widen
                access wait.
              </p>
            )}
          </header>
          <ul class="items">
            {problems.map((problem) => (
              <Item problem={problem} />
            ))}
          </ul>
        </section>
      )}
      <section class="card" aria-label="Resources">
        <header>
          <h2>Resources in force</h2>
        </header>
        <Loaded load={load} what="your resources">
          {(table) => <Resources table={table} />}
        </Loaded>
      </section>
    </Page>
  );
}
