import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { Api } from '../api/client.js';
import { Loaded } from '../parts/states.js';
import { forgetAddress } from '../state/route.js';
import { forget, forgetTab, recall, remember } from '../state/storage.js';
import { useLoad } from '../state/use-load.js';
import { forgetRuns } from '../state/use-run.js';
import { Shell } from './shell.js';
import { SignIn } from './sign-in.js';

function forgetAccount(): void {
  forgetRuns();
  forgetTab();
  forgetAddress();
}

/**
 * The token lives in this tab alone, and goes when it is closed. When it lapses, the drafts and the address wait for
 * the same account to sign in again, and are dropped if another does.
 */
export function App(): VNode {
  const [token, setToken] = useState(() => recall('token'));
  const [hasLapsed, setHasLapsed] = useState(false);

  function signIn(accepted: string, account: string): void {
    if ((recall('account') ?? account) !== account) forgetAccount();
    remember('account', account);
    remember('token', accepted);
    setHasLapsed(false);
    setToken(accepted);
  }

  function signOut(): void {
    forgetAccount();
    setToken(null);
  }

  function lapse(rejected: string): void {
    // The answer to an earlier token's request may come after the next sign-in.
    if ((recall('token') ?? rejected) !== rejected) return;
    forgetRuns();
    // Drafts of no known account could not be kept from the next one.
    if (recall('account') === null) forgetTab();
    else forget('token');
    setHasLapsed(true);
    setToken(null);
  }

  if (token === null) return <SignIn hasLapsed={hasLapsed} onSignIn={signIn} />;
  return <SignedIn key={token} token={token} onSignOut={signOut} onLapse={() => lapse(token)} />;
}

function SignedIn({ token, onSignOut, onLapse }: { token: string; onSignOut: () => void; onLapse: () => void }): VNode {
  const api = useMemo(() => new Api(token, onLapse), [token]);
  const me = useLoad('me', api, () => api.me());
  return (
    <div class={me.value ? undefined : 'centred'}>
      <Loaded load={me} what="your account">
        {(value) => <Shell api={api} me={value} onSignOut={onSignOut} />}
      </Loaded>
    </div>
  );
}
