import type { VNode } from 'preact';
import type { Overview } from '../../../catalog/listings/overview.js';
import { recordsOf, type TextRecord } from '../../api/read-table.js';
import { OutcomeBadge } from '../../parts/outcome.js';
import { Loaded } from '../../parts/states.js';
import { textLine } from '../../results/cell.js';
import { keyOf, linkTo } from '../../state/route.js';
import { useSession } from '../../state/session.js';
import { useLoad } from '../../state/use-load.js';
import { timeText } from '../../words.js';

interface Props {
  readonly overview: Overview;
  /** The list is loaded again when this changes. */
  readonly version: unknown;
  readonly onPick: (sql: string) => void;
}

/** The latest entry of each text. */
function distinctQueries(entries: readonly TextRecord[]): TextRecord[] {
  const queries = entries.filter(({ KIND, TEXT }) => KIND === 'query' && TEXT);
  return queries.filter(({ TEXT }, i) => queries.findIndex((other) => other.TEXT === TEXT) === i);
}

/** The account's own queries. They come from the audit log, so the browser keeps none of them. */
export function History({ overview, version, onPick }: Props): VNode {
  const { api, account } = useSession();
  const filter = { account, collaboration: overview.localName, owner: overview.collaboration.owner };
  const load = useLoad(keyOf(overview), version, async () => distinctQueries(recordsOf(await api.audit(filter))));
  return (
    <section class="card history" aria-label="History">
      <header class="row spread">
        <div>
          <h2>Your account’s latest queries</h2>
          <p class="muted">Choose one to put it in the editor. Undo brings your draft back.</p>
        </div>
        <a href={linkTo('audit', overview, { since: 'all', account, where: keyOf(overview) })}>See all</a>
      </header>
      <Loaded load={load} what="your queries">
        {(entries) =>
          entries.length === 0 ? (
            <p class="padded muted">None yet.</p>
          ) : (
            <ul>
              {entries.map(({ ID, STARTED_AT = '', TEXT = '', OUTCOME = '' }) => (
                <li key={ID}>
                  <button type="button" class="quiet" onClick={() => onPick(TEXT)}>
                    <span class="clipped mono">{textLine(TEXT)}</span>
                  </button>
                  <OutcomeBadge outcome={OUTCOME} />
                  <small>{timeText(STARTED_AT)} UTC</small>
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
    </section>
  );
}
