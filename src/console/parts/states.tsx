import type { ComponentChildren, VNode } from 'preact';
import type { Refusal } from '../../common/refusal.js';
import type { Load } from '../state/use-load.js';
import { Note } from './badge.js';
import { Icon, type IconName } from './icon.js';
import { Sentence } from './sentence.js';

export function Empty(props: { icon: IconName; title: string; children?: ComponentChildren }): VNode {
  return (
    <div class="empty">
      <Icon name={props.icon} />
      <strong>{props.title}</strong>
      {props.children && <p>{props.children}</p>}
    </div>
  );
}

export function Loading({ children }: { children: ComponentChildren }): VNode {
  return (
    <div class="empty loading">
      <span class="spinner" />
      <p>{children}</p>
    </div>
  );
}

export function Problem({ refusal, children }: { refusal: Refusal; children?: ComponentChildren }): VNode {
  return (
    <div class="problem" role="alert">
      <Note tone="bad">
        <strong>{refusal.message}</strong>
        <p>
          <Sentence text={refusal.hint} />
        </p>
        <div class="row">
          <code>{refusal.code}</code>
          {children}
        </div>
      </Note>
    </div>
  );
}

/** Shows `children` once there is a value, and until then why there is none. */
export function Loaded<T>(props: { load: Load<T>; what: string; children: (value: T) => ComponentChildren }): VNode {
  const { value, failure, reload } = props.load;
  if (value !== undefined) return <>{props.children(value)}</>;
  if (!failure) return <Loading>Loading {props.what}…</Loading>;
  return (
    <Problem refusal={failure}>
      <button type="button" class="small" onClick={reload}>
        Try again
      </button>
    </Problem>
  );
}
