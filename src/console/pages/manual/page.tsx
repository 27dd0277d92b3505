import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { Refusal } from '../../../common/refusal.js';
import { Loaded } from '../../parts/states.js';
import { useLoad } from '../../state/use-load.js';
import { textOfPage } from './pages.js';

export function ManualPage({ path, anchor }: { path: string; anchor: string | null }): VNode {
  const load = useLoad(path, null, async () => {
    const [text, { rendered }] = await Promise.all([textOfPage(path), import('./markdown.js')]);
    if (text !== undefined) return rendered(text, path);
    throw new Refusal('INVALID_ARGUMENT', 'The manual has no such page.', 'Check the address.');
  });
  useEffect(() => {
    const heading = anchor ? document.getElementById(anchor) : null;
    if (heading) heading.scrollIntoView();
    else scrollTo(0, 0);
  }, [load.value, anchor]);
  return (
    <div class="page">
      <p>
        <button type="button" class="small" onClick={() => history.back()}>
          Back
        </button>
      </p>
      <Loaded load={load} what="the manual">
        {(elements) => <article class="card padded manual">{elements}</article>}
      </Loaded>
    </div>
  );
}
