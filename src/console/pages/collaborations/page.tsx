import type { VNode } from 'preact';
import type { Overview } from '../../../catalog/listings/overview.js';
import { Page } from '../../parts/page.js';
import { PhaseBadge, MemberStatus } from '../../parts/member-status.js';
import { Empty } from '../../parts/states.js';
import { UnavailableDatasets } from '../../parts/unavailable.js';
import { keyOf, linkTo } from '../../state/route.js';
import { useSession } from '../../state/session.js';
import { stepsFor } from '../../words.js';
import { Diagram } from './diagram.js';

function Collaboration({ overview }: { overview: Overview }): VNode {
  const { account } = useSession();
  const { localName, description, phase, links } = overview;
  const own = links.flatMap(({ runner, datasets }) => (runner === account ? datasets : []));
  const isAsked = stepsFor(account, overview) > 0;
  return (
    <section class="card">
      <header class="row spread">
        <div>
          <div class="row">
            <h2>{localName}</h2>
            <PhaseBadge phase={phase} />
          </div>
          {description && <p class="muted">{description}</p>}
        </div>
        <div class="row">
          {links.some(({ datasets }) => datasets.length > 0) && (
            <a class="button small" href={linkTo('datasets', overview)}>
              See datasets
            </a>
          )}
          {own.some(({ freeform }) => freeform) && (
            <a class="button small" href={linkTo('query', overview)}>
              Write a query
            </a>
          )}
          {isAsked && (
            <a class="button small primary" href={linkTo('review', overview)}>
              See what waits for you
            </a>
          )}
        </div>
      </header>
      <UnavailableDatasets overview={overview} />
      {links.length > 0 ? <Diagram overview={overview} /> : <Empty icon="datasets" title="No dataset is listed yet" />}
      <MemberStatus overview={overview} />
    </section>
  );
}

export function CollaborationsPage({ current }: { current: Overview | undefined }): VNode {
  const { account, collaborations } = useSession();
  const ordered = collaborations.toSorted((a, b) => Number(b === current) - Number(a === current));
  return (
    <Page title="Collaborations" lead="Who shares what with whom. This page follows changes as they are applied.">
      {ordered.map((overview) => (
        <Collaboration key={keyOf(overview)} overview={overview} />
      ))}
      {ordered.length === 0 && (
        <div class="card">
          <Empty icon="collaborations" title="No collaborations yet">
            One appears here as soon as its owner lists <code>{account}</code> in a Collaboration.
          </Empty>
        </div>
      )}
    </Page>
  );
}
