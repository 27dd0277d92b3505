import type { VNode } from 'preact';
import type { Overview } from '../../catalog/listings/overview.js';
import { counted } from '../../common/counts.js';
import { printable } from '../../common/format/terminal.js';
import { Note } from '../parts/badge.js';
import { linkTo, type Route } from '../state/route.js';
import { useSession } from '../state/session.js';
import { timeText } from '../words.js';

/** Says, above any page, that what it shows is not what the account's files ask for. */
export function Alerts({ page, current }: { page: Route['page']; current: Overview | undefined }): VNode {
  const { problems, staleSince } = useSession();
  const errors = problems.filter(({ severity }) => severity === 'error');
  return (
    <div class="alerts stack tight">
      {staleSince !== null && (
        <Note tone="wait">
          No change has been applied since {timeText(staleSince)} UTC, and the terms of that time stay in force. The
          operator can see why.
        </Note>
      )}
      {errors[0] && page !== 'status' && (
        <Note tone="bad">
          Your account has {counted(errors.length, 'problem')}, {errors.length > 1 && 'the first '}in{' '}
          <code>{printable(errors[0].file)}</code>. <a href={linkTo('status', current)}>See what to mend</a>.
        </Note>
      )}
    </div>
  );
}
