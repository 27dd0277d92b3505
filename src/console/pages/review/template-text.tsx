import { diffLines } from 'diff';
import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { printableLines } from '../../../common/format/terminal.js';
import type { TemplateSpec } from '../../../resources/template.js';
import { Code } from '../../parts/code.js';
import { Facts } from '../../parts/page.js';
import { inputFacts } from '../../parts/template-facts.js';

const MAX_EDITS = 2000;

/** Every field but the text, one value a line. A digest covers them all, so a change to any must show. */
function settingsOf(spec: TemplateSpec): string {
  const lines = Object.entries(spec)
    .filter(([key]) => key !== 'template')
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .flatMap(([key, value]) => [value].flat().map((one) => `${key}: ${JSON.stringify(one)}\n`));
  return lines.join('');
}

function Difference({ before, after }: { before: string; after: string }): VNode {
  const parts = useMemo(
    () =>
      diffLines(before, after, { maxEditLength: MAX_EDITS }) ?? [
        { value: before, removed: true, added: false },
        { value: after, removed: false, added: true },
      ],
    [before, after],
  );
  return (
    <pre class="code lines">
      {parts.flatMap(({ value, added, removed }) => {
        const Line = added ? 'ins' : removed ? 'del' : 'span';
        return value
          .replace(/\n$/, '')
          .split('\n')
          .map((line) => <Line>{printableLines(line)}</Line>);
      })}
    </pre>
  );
}

/** A template whole, or against the version that the account approved. */
export function TemplateText({ spec, previous }: { spec: TemplateSpec; previous: TemplateSpec | null }): VNode {
  const [before, after] = [settingsOf(previous ?? spec), settingsOf(spec)];
  return (
    <>
      <Facts of={{ Description: spec.description, Method: spec.methodology, ...inputFacts(spec) }} />
      <div class="framed">
        {previous ? (
          <>
            <p class="muted">A minus marks what you approved, and a plus what it says now.</p>
            <Difference before={previous.template} after={spec.template} />
            {before !== after && <Difference before={before} after={after} />}
          </>
        ) : (
          <Code text={spec.template} language="template" />
        )}
      </div>
    </>
  );
}
