import type { VNode } from 'preact';
import type { Review } from '../../../catalog/review/review.js';
import { printable } from '../../../common/format/terminal.js';
import { sameName } from '../../../common/names.js';
import { Note } from '../../parts/badge.js';
import { Code } from '../../parts/code.js';
import { CopyButton } from '../../parts/copy.js';
import { download } from '../../parts/download.js';
import { Icon } from '../../parts/icon.js';
import { Loaded } from '../../parts/states.js';
import { useSession } from '../../state/session.js';
import { useLoad } from '../../state/use-load.js';
import { allOf } from '../../words.js';

function Destination({ review: { account, membershipPlace } }: { review: Review }): VNode {
  const { name, file, isShared, fileName } = membershipPlace;
  if (file === null)
    return (
      <>
        Add it as <code>{fileName}</code> in the folder or namespace <code>{account}</code>.
      </>
    );
  if (!isShared)
    return (
      <>
        Put it in the place of <code>{printable(file)}</code>.
      </>
    );
  return (
    <>
      Put it in the place of the Membership <code>{name}</code> inside <code>{printable(file)}</code>, and keep the rest
      of that file.
    </>
  );
}

/** The YAML is shown only if it accepts the very terms that are on the page. */
export function Membership({ review }: { review: Review }): VNode {
  const { api, collaborations } = useSession();
  const { collaboration, membership, membershipPlace, terms } = review;
  const isNameTaken = collaborations.some(
    (one) => one.collaboration.owner !== collaboration.owner && sameName(one.localName, collaboration.name),
  );
  const localName =
    isNameTaken && !membership ? `${collaboration.name}_${collaboration.owner.replaceAll('-', '_')}` : undefined;
  const load = useLoad(terms, review, () => api.membership(collaboration, localName));
  const yaml = load.value?.terms === terms ? load.value.yaml : undefined;
  return (
    <section class="card">
      <header class="row spread">
        <div>
          <h2>The Membership to commit</h2>
          <p class="muted">
            It accepts exactly the terms above. <Destination review={review} />
          </p>
        </div>
        {yaml && (
          <div class="row tight">
            <CopyButton text={yaml} what="the Membership" />
            <button
              type="button"
              class="small"
              onClick={() => download(membershipPlace.fileName, 'application/yaml', [yaml])}
            >
              <Icon name="download" />
              Download YAML
            </button>
          </div>
        )}
      </header>
      {yaml && load.value && load.value.removes.length > 0 && (
        <Note tone="wait">It removes {allOf(load.value.removes)}.</Note>
      )}
      <Loaded load={load} what="the Membership">
        {() =>
          yaml ? <Code text={yaml} /> : <Note tone="wait">The terms have just changed. They are being loaded.</Note>
        }
      </Loaded>
    </section>
  );
}
