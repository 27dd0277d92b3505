import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { Api } from '../api/client.js';
import { asRefusal } from '../api/failure.js';
import { Note } from '../parts/badge.js';
import { Brand } from './brand.js';

const NOT_ACCEPTED = 'That token was not accepted. It may be incomplete, expired or withdrawn.';
const LAPSED = 'Your token has expired or was withdrawn. Sign in to the same account, and your drafts come back.';

interface Props {
  readonly hasLapsed: boolean;
  readonly onSignIn: (token: string, account: string) => void;
}

export function SignIn({ hasLapsed, onSignIn }: Props): VNode {
  const input = useRef<HTMLInputElement>(null);
  const [isChecking, setIsChecking] = useState(false);
  const [problem, setProblem] = useState(hasLapsed ? LAPSED : '');
  useEffect(() => {
    document.title = 'Sign in · Anteroom';
    input.current?.focus();
  }, []);

  async function check(): Promise<void> {
    const token = input.current?.value.trim() ?? '';
    // No token has other characters, and a header could not carry them.
    if (!/^[!-~]+$/.test(token)) return setProblem(NOT_ACCEPTED);
    setProblem('');
    setIsChecking(true);
    try {
      onSignIn(token, (await new Api(token).me()).account);
    } catch (error) {
      const { code, message, hint } = asRefusal(error);
      setProblem(code === 'UNAUTHENTICATED' ? NOT_ACCEPTED : `${message} ${hint}`);
      setIsChecking(false);
    }
  }

  return (
    <main class="centred sign-in">
      <Brand />
      <form class="card padded stack" onSubmit={(event) => (event.preventDefault(), void check())}>
        <div>
          <h1>Sign in</h1>
          <p class="muted">Analyse shared data, on its owners’ terms.</p>
        </div>
        <div class="field">
          <label for="token">Token</label>
          <input id="token" ref={input} type="password" autocomplete="off" required aria-describedby="token-help" />
        </div>
        {problem && (
          <div role="alert">
            <Note tone="bad">{problem}</Note>
          </div>
        )}
        <button type="submit" class="primary">
          {isChecking ? 'Signing in…' : 'Sign in'}
        </button>
      </form>
      <p id="token-help" class="muted">
        No token yet? Whoever manages your account makes one with <code>anteroom token create</code>.
      </p>
    </main>
  );
}
