import type { VNode } from 'preact';
import { Note } from '../parts/badge.js';
import { Sentence } from '../parts/sentence.js';

const WARNING = 'Warning:';

/** A warning says that the numbers may mislead, so it comes first and stands out. */
export function Notices({ notices }: { notices: readonly string[] }): VNode {
  const warnings = notices.filter((notice) => notice.startsWith(WARNING));
  return (
    <>
      {warnings.map((warning) => (
        <Note tone="bad">
          <strong>{WARNING}</strong>
          <Sentence text={warning.slice(WARNING.length)} />
        </Note>
      ))}
      {notices.map(
        (notice) =>
          !warnings.includes(notice) && (
            <Note>
              <Sentence text={notice} />
            </Note>
          ),
      )}
    </>
  );
}
