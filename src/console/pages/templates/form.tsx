import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Overview, TemplateOverview } from '../../../catalog/listings/overview.js';
import { Icon } from '../../parts/icon.js';
import { CancelButton, Result } from '../../results/result.js';
import { useSession } from '../../state/session.js';
import { useRun } from '../../state/use-run.js';
import { analysisOf, FieldError, OTHERS, parametersOf, slotsOf, type Entries, type ViewList } from './arguments.js';
import { Field } from './fields.js';

const LISTS: Record<ViewList, string> = { source_table: 'shared view', my_table: 'view of your own' };
const OTHERS_FIELD = {
  name: OTHERS,
  type: 'object',
  description: 'For variables that the text uses without declaring them.',
} as const;

function choicesOf({ links }: Overview, account: string): Record<ViewList, string[]> {
  const linked = links.filter(({ runner }) => runner === account);
  const views = (some: typeof links): string[] =>
    some.flatMap(({ datasets }) => datasets.map((one) => one.templateView));
  return {
    source_table: views(linked.filter(({ local }) => !local)),
    my_table: views(linked.filter(({ provider }) => provider === account)),
  };
}

export function TemplateForm({ overview, template }: { overview: Overview; template: TemplateOverview }): VNode {
  const { api, account } = useSession();
  const { id, spec } = template;
  const run = useRun();
  const choices = choicesOf(overview, account);
  const [entries, setEntries] = useState<Entries>(() => {
    // Only where there is no choice is a view chosen for the user.
    const slots = (list: ViewList): string[] =>
      Array.from({ length: slotsOf(spec, list) }, (_, i) => (choices[list].length === 1 && choices[list][i]) || '');
    return {
      views: { source_table: slots('source_table'), my_table: slots('my_table') },
      values: new Map(),
      others: '',
    };
  });
  const [fault, setFault] = useState<FieldError>();
  const form = useRef<HTMLFormElement>(null);
  const answer = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const wrong = form.current?.querySelector<HTMLElement>('[aria-invalid=true]');
    wrong?.closest('details')?.setAttribute('open', '');
    wrong?.focus();
  }, [fault]);
  useEffect(() => {
    if (run.state.phase !== 'idle') answer.current?.scrollIntoView({ block: 'nearest' });
  }, [run.state.phase]);

  const change = (some: Partial<Entries>): void => setEntries((now) => ({ ...now, ...some }));
  const setViews = (list: ViewList, views: readonly string[]): void =>
    change({ views: { ...entries.views, [list]: views } });

  function onSubmit(event: Event): void {
    event.preventDefault();
    try {
      const analysis = analysisOf(id, spec, entries);
      setFault(undefined);
      run.start((progress) => api.run(overview.localName, analysis, progress));
    } catch (error) {
      if (!(error instanceof FieldError)) throw error;
      setFault(error);
    }
  }

  const lists = (Object.keys(LISTS) as ViewList[]).filter((list) => choices[list].length > 0);
  return (
    <>
      <form class="card" ref={form} noValidate onSubmit={onSubmit}>
        <header>
          <h2>Run it</h2>
        </header>
        <div class="padded stack">
          <div class="form-grid">
            {lists.flatMap((list) =>
              entries.views[list].map((view, i) => (
                <Field
                  key={list + i}
                  parameter={{ name: `${list}[${i}]` }}
                  {...{ value: view, choices: choices[list], fault }}
                  onInput={(chosen) => setViews(list, entries.views[list].with(i, chosen))}
                />
              )),
            )}
            {parametersOf(spec).map((parameter) => (
              <Field
                key={parameter.name}
                {...{ parameter, value: entries.values.get(parameter.name) ?? '', fault }}
                onInput={(value) => change({ values: new Map(entries.values).set(parameter.name, value) })}
              />
            ))}
          </div>
          <details>
            <summary>More views and arguments</summary>
            <div class="stack">
              <div class="row">
                {lists.map((list) => (
                  <button
                    key={list}
                    type="button"
                    class="small"
                    onClick={() => setViews(list, [...entries.views[list], ''])}
                  >
                    <Icon name="plus" />
                    Add a {LISTS[list]}
                  </button>
                ))}
              </div>
              <Field
                parameter={OTHERS_FIELD}
                value={entries.others}
                fault={fault}
                onInput={(others) => change({ others })}
              />
            </div>
          </details>
        </div>
        <div class="row toolbar">
          <button type="submit" class="primary">
            <Icon name="play" />
            Run template
          </button>
          <CancelButton run={run} />
        </div>
      </form>
      <div ref={answer} class="answer" hidden={run.state.phase === 'idle'}>
        <Result state={run.state} name={id} />
      </div>
    </>
  );
}
