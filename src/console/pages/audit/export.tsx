import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { AuditFilter } from '../../../audit/filter.js';
import { grouped } from '../../../common/counts.js';
import { allPages } from '../../../common/pages.js';
import type { Refusal } from '../../../common/refusal.js';
import { asRefusal } from '../../api/failure.js';
import { downloadCsv } from '../../parts/download.js';
import { Icon } from '../../parts/icon.js';
import { Problem } from '../../parts/states.js';
import { useSession } from '../../state/session.js';

const LARGEST_PAGE = 1000;

/** Saves every entry that matches, and not only those on the page. If any part cannot be had, it saves nothing. */
export function Export({ filter }: { filter: AuditFilter }): VNode {
  const { api, account } = useSession();
  const [fetched, setFetched] = useState<number>();
  const [failure, setFailure] = useState<Refusal>();
  const running = useRef<AbortController>(null);
  useEffect(() => () => running.current?.abort(), []);

  async function save(): Promise<void> {
    const { signal } = (running.current = new AbortController());
    setFailure(undefined);
    setFetched(0);
    try {
      const entries = await allPages(async (before) => {
        const page = await api.audit({ ...filter, limit: LARGEST_PAGE, before }, signal);
        setFetched((count = 0) => count + page.rows.length);
        return page;
      });
      await downloadCsv(`audit-${account}-${new Date().toISOString().slice(0, 10)}`, entries);
    } catch (error) {
      if (!signal.aborted) setFailure(asRefusal(error));
    }
    setFetched(undefined);
  }

  return (
    <>
      <header class="row spread">
        <div>
          <h2>Entries</h2>
          <p class="muted" role="status">
            {fetched === undefined ? 'Newest first.' : `Fetched for the download: ${grouped(fetched)} so far…`}
          </p>
        </div>
        <button
          type="button"
          class="small"
          onClick={() => (fetched === undefined ? void save() : running.current?.abort())}
        >
          <Icon name={fetched === undefined ? 'download' : 'stop'} />
          {fetched === undefined ? 'Download all as CSV' : 'Cancel'}
        </button>
      </header>
      {failure && <Problem refusal={failure}>Nothing was saved.</Problem>}
    </>
  );
}
