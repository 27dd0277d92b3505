import type { ComponentChildren, VNode } from 'preact';
import type { LinkOverview, LinkState, Overview } from '../../../catalog/listings/overview.js';
import { Avatar } from '../../parts/account.js';
import { Badge, type Tone } from '../../parts/badge.js';
import { Icon } from '../../parts/icon.js';
import { useSession } from '../../state/session.js';
import { PHASES } from '../../words.js';
import { layoutOf, type Box, type Edge } from './layout.js';

const STATES: Record<LinkState | 'partial' | 'hidden', [Tone, string]> = {
  linked: ['good', 'Linked'],
  partial: ['wait', 'Partly linked'],
  waiting: ['wait', 'Waiting'],
  unavailable: ['bad', 'Unavailable'],
  hidden: ['plain', 'Not shown'],
};

function stateOf({ state, partial, datasets, unavailable }: LinkOverview): [Tone, string] {
  if (!partial) return STATES[state ?? 'hidden'];
  const isAllDown = datasets.length > 0 && datasets.every(({ alias }) => unavailable.includes(alias));
  return STATES[isAllDown ? 'unavailable' : 'partial'];
}

function State({ link }: { link: LinkOverview }): VNode {
  const [tone, words] = stateOf(link);
  return <Badge tone={tone}>{words}</Badge>;
}

function Node({ box, dashed, children }: { box: Box<unknown>; dashed: boolean; children: ComponentChildren }): VNode {
  return (
    <div class={dashed ? 'node dashed' : 'node'} style={{ top: `${box.top}px`, height: `${box.height}px` }}>
      {children}
    </div>
  );
}

function Caption({ name, detail }: { name: string; detail: string }): VNode {
  return (
    <div title={`${name}\n${detail}`}>
      <strong class="clipped">{name}</strong>
      <small class="clipped">{detail}</small>
    </div>
  );
}

function Member({ box, overview }: { box: Box<string>; overview: Overview }): VNode {
  const account = box.item;
  const phase = overview.members.find((one) => one.account === account)?.phase ?? 'INVITED';
  const marks = [account === useSession().account && 'You', account === overview.collaboration.owner && 'Owner'];
  return (
    <Node box={box} dashed={phase !== 'JOINED'}>
      <Avatar account={account} />
      <Caption name={account} detail={[...marks, PHASES[phase]].filter(Boolean).join(' · ')} />
    </Node>
  );
}

function Offering({ box }: { box: Box<readonly LinkOverview[]> }): VNode {
  const [first] = box.item;
  const aliases = [...new Set(box.item.flatMap(({ datasets }) => datasets.map(({ alias }) => alias)))];
  const detail = [first?.local && 'Local', aliases.join(', ') || 'Offering'].filter(Boolean).join(' · ');
  return (
    <Node box={box} dashed={box.item.every(({ state }) => state === 'waiting')}>
      <span class="avatar plain">
        <Icon name="datasets" />
      </span>
      <Caption name={first?.offering ?? ''} detail={detail} />
    </Node>
  );
}

function Edges({ edges, height }: { edges: readonly (Edge & { link?: LinkOverview })[]; height: number }): VNode {
  return (
    <svg viewBox={`0 0 100 ${height}`} preserveAspectRatio="none">
      {edges.map(({ from, to, link }) => (
        <path
          class={link && stateOf(link)[0]}
          d={link ? `M0 ${from}H52C78 ${from} 74 ${to} 100 ${to}` : `M0 ${from}C50 ${from} 50 ${to} 100 ${to}`}
        />
      ))}
    </svg>
  );
}

/** The list says what the picture does. It is what a screen reader gets, and what a narrow window shows. */
export function Diagram({ overview }: { overview: Overview }): VNode {
  const { height, providers, offerings, runners, offers, links } = layoutOf(overview);
  const members = (boxes: readonly Box<string>[]): VNode[] =>
    boxes.map((box) => <Member key={box.item} box={box} overview={overview} />);
  return (
    <div class="flow">
      <div class="diagram" aria-hidden="true" style={{ '--height': `${height}px` }}>
        <h3>Providers</h3>
        <h3>Datasets</h3>
        <h3>Runners</h3>
        <div>{members(providers)}</div>
        <div>
          <Edges edges={offers} height={height} />
        </div>
        <div>
          {offerings.map((box) => (
            <Offering box={box} />
          ))}
        </div>
        <div>
          <Edges edges={links} height={height} />
          {links.map(({ from, link }) => (
            <span class="port" style={{ top: `${from}px` }}>
              <State link={link} />
            </span>
          ))}
        </div>
        <div>{members(runners)}</div>
      </div>
      <ul class="links" aria-label="Links">
        {overview.links.map((link) => (
          <li>
            <div>
              <strong>{link.offering}</strong>
              <small>
                from {link.provider} to {link.runner}
              </small>
            </div>
            <State link={link} />
          </li>
        ))}
      </ul>
    </div>
  );
}
