import type { VNode } from 'preact';
import type { Overview } from '../../catalog/listings/overview.js';
import { keyBy } from '../../common/collections.js';
import { linkTo } from '../state/route.js';
import { useSession } from '../state/session.js';
import { allOf } from '../words.js';
import { Note } from './badge.js';

/** The datasets that are agreed on and cannot be read. Only a provider learns why. */
export function UnavailableDatasets({ overview }: { overview: Overview }): VNode {
  const { account } = useSession();
  const lacking = overview.links.filter(({ state, unavailable }) => unavailable.length > 0 || state === 'unavailable');
  const ofParty = lacking.filter(({ provider, runner }) => provider === account || runner === account);
  return (
    <>
      {[...keyBy(ofParty, ({ provider, offering }) => `${provider} ${offering}`).values()].map(
        ({ provider, offering, unavailable }) => (
          <Note tone="wait">
            <strong>{unavailable.length > 0 ? `${allOf(unavailable)} of ${offering}` : offering}</strong> cannot be read
            at present.{' '}
            {provider === account ? (
              <a href={linkTo('status', overview)}>See why</a>
            ) : (
              `Only ${provider} can see why, and mend it`
            )}
            .
          </Note>
        ),
      )}
    </>
  );
}
