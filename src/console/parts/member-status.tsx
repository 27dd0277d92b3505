import type { VNode } from 'preact';
import type { Overview } from '../../catalog/listings/overview.js';
import type { Phase } from '../../catalog/member-status.js';
import { useSession } from '../state/session.js';
import { PHASES, ROLES } from '../words.js';
import { Avatar } from './account.js';
import { Badge, Note } from './badge.js';
import { Icon } from './icon.js';

export function PhaseBadge({ phase }: { phase: Phase }): VNode {
  return <Badge tone={phase === 'JOINED' ? 'good' : phase === 'INVITED' ? 'wait' : 'plain'}>{PHASES[phase]}</Badge>;
}

function Members({ members }: Pick<Overview, 'members'>): VNode {
  return (
    <ul class="members">
      {members.map(({ account, roles, phase }) => (
        <li key={account}>
          <Avatar account={account} />
          <div>
            <strong>{account}</strong> <span class="muted">{roles.map((role) => ROLES[role]).join(', ')}</span>
          </div>
          <PhaseBadge phase={phase} />
        </li>
      ))}
    </ul>
  );
}

function Waits({ waits }: Pick<Overview, 'waits'>): VNode {
  const { account } = useSession();
  if (waits.length === 0) return <Note tone="good">Nothing waits for you, and you wait for nobody.</Note>;
  const named = (one: string | null): VNode => <strong>{one === account ? 'you' : (one ?? 'a member')}</strong>;
  return (
    <ul class="points waits">
      {waits.map(({ on, runner, step }) => (
        <li>
          <Icon name="clock" />
          <span>
            {runner === null ? 'Waiting' : runner === account ? 'You are waiting' : <>{named(runner)} is waiting</>} for{' '}
            {named(on)} to {step}.
          </span>
        </li>
      ))}
    </ul>
  );
}

/** Where a collaboration's members stand. */
export function MemberStatus({ overview: { members, waits } }: { overview: Overview }): VNode {
  return (
    <div class="halves">
      <div>
        <h3>Members</h3>
        <Members members={members} />
      </div>
      <div>
        <h3>Who waits for whom</h3>
        <Waits waits={waits} />
      </div>
    </div>
  );
}
